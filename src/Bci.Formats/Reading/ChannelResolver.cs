using Bci.Core;
using Bci.Formats.Channels;
using Bci.Formats.Text;

namespace Bci.Formats.Reading;

/// <summary>Gives each channel of a file a name of its own, a kind, and a scale that ends in microvolts.</summary>
internal static class ChannelResolver
{
    public static RawChannel[] Resolve(RawChannel[] stated, ReadContext context)
    {
        double? forced = context.Options.Unit is { } unit ? Units.Parse(unit) : null;
        string[] names = UniqueNames(Array.ConvertAll(stated, channel => channel.Name), context);
        var resolved = new RawChannel[stated.Length];
        List<string> unitless = [];
        for (int c = 0; c < stated.Length; c++)
        {
            RawChannel channel = stated[c];
            bool blank = Units.IsBlank(channel.Unit);
            ChannelKind kind = channel.Kind
                ?? ChannelKinds.Guess(channel.Name, unit: forced is null ? channel.Unit : null);
            double? factor = kind switch
            {
                ChannelKind.Trigger => null,
                ChannelKind.Other => Units.MicrovoltsPer(channel.Unit) is { } own ? forced ?? own : null,
                _ => forced ?? (blank ? 1 : Units.MicrovoltsPer(channel.Unit)),
            };
            if (blank && forced is null && factor is not null)
            {
                unitless.Add(names[c]);
            }

            string ownUnit = blank || kind == ChannelKind.Trigger ? "" : channel.Unit;
            resolved[c] = channel with
            {
                Name = names[c],
                Kind = kind,
                Unit = factor is null ? ownUnit : ChannelInfo.Microvolts,
                Gain = channel.Gain * (factor ?? 1),
                Offset = channel.Offset * (factor ?? 1),
            };
        }

        if (unitless.Count > 0)
        {
            context.Warn(
                $"No unit is stated for {Phrases.Some(unitless)}; microvolts are assumed. "
                    + "If that is wrong, give --unit V or --unit mV."
            );
        }

        if (!Array.Exists(resolved, channel => channel.Kind == ChannelKind.Eeg))
        {
            context.Warn(
                "No channel looks like EEG by its name, type and unit. If the unit is wrong, give --unit uV, mV or V."
            );
        }

        return resolved;
    }

    /// <summary>Numbers repeated names as MNE does, "C3-0" and "C3-1", so that scripts agree on them.</summary>
    private static string[] UniqueNames(string[] stated, ReadContext context)
    {
        string[] names = [.. stated.Select((name, c) => string.IsNullOrWhiteSpace(name) ? $"Ch{c + 1}" : name)];
        HashSet<string> taken = [];
        HashSet<string> repeated = [];
        foreach (string name in names)
        {
            if (!taken.Add(name))
            {
                repeated.Add(name);
            }
        }

        foreach (string name in repeated)
        {
            int number = 0;
            for (int c = Array.IndexOf(names, name); c >= 0; c = Array.IndexOf(names, name, c))
            {
                while (!taken.Add($"{name}-{number}"))
                {
                    number++;
                }

                names[c] = $"{name}-{number}";
            }
        }

        if (repeated.Count > 0)
        {
            context.Warn($"Repeated channel names are numbered -0, -1 and so on: {Phrases.Some(repeated)}.");
        }

        return names;
    }
}
