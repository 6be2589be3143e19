using Bci.Core;
using Bci.Formats.Channels;
using Bci.Formats.Hardware;
using Bci.Formats.Text;

namespace Bci.Formats.Reading;

/// <summary>Gives each channel of a file a name of its own, a kind, and a scale that ends in microvolts.</summary>
internal static class ChannelResolver
{
    private const double LongPreviewSeconds = 20;
    private const int MostPreviewValues = 1 << 20;

    /// <returns>The channels, and those among them that count samples or time.</returns>
    public static (RawChannel[] Channels, int[] Counters) Resolve(RawRecording raw, ReadContext context)
    {
        ReadOptions options = context.Options;
        DeviceProfile profile = options.Device is { } device ? DeviceProfile.Library.Load(device) : raw.Profile;
        double? forced = (options.Unit ?? profile.Unit) is { } unit ? Units.Parse(unit) : null;
        StatedChannel[] stated = Array.ConvertAll(raw.Channels, channel => new StatedChannel(
            channel.Name,
            channel.Type,
            channel.Unit
        )
        {
            Kind = channel.Kind,
        });
        var roles = new ChannelRoles($"'{context.Path}'", stated, profile, believesUnits: forced is null);
        roles.JudgeValues(Preview(raw, roles), raw.SampleRateHz, isStream: raw.Format == "XDF");
        if ((options.Cap ?? profile.Cap) is { } cap && !(options.KeepsSites && roles.NamesSites))
        {
            roles.ApplyCap(cap);
        }

        foreach (string note in roles.Notes)
        {
            context.Warn(note);
        }

        if (TriggerEdges.DoubtAbout(profile, raw.SampleRateHz, roles.Kinds) is { } doubt)
        {
            context.Warn(doubt);
        }

        return (Scale(raw.Channels, roles, forced, context), [.. roles.Counters]);
    }

    /// <summary>From the middle, because amplifiers settle and files are padded at the start.</summary>
    private static float[] Preview(RawRecording raw, ChannelRoles roles)
    {
        // A counter shows in a few samples, but a heartbeat or a class takes seconds.
        double wanted = roles.Unnamed.Length > 0 ? Math.Max(256, LongPreviewSeconds * raw.SampleRateHz) : 256;
        int most = MostPreviewValues / raw.Channels.Length;
        int count = (int)Math.Min(raw.Source.SampleCount, Math.Min(wanted, most));
        float[] block = new float[count * raw.Channels.Length];
        raw.Source.Read((raw.Source.SampleCount - count) / 2, block, raw.Channels);
        return block;
    }

    /// <param name="forced">The microvolts in the true unit, if the stated ones do not count.</param>
    private static RawChannel[] Scale(RawChannel[] stated, ChannelRoles roles, double? forced, ReadContext context)
    {
        string[] names = UniqueNames([.. roles.Names], context);
        var resolved = new RawChannel[stated.Length];
        List<string> unitless = [];
        for (int c = 0; c < stated.Length; c++)
        {
            RawChannel channel = stated[c];
            ChannelKind kind = roles.Kinds[c];
            bool isCounter = roles.Counters.Contains(c);
            bool blank = Units.IsBlank(channel.Unit) || (isCounter && Units.MicrovoltsPer(channel.Unit) is not null);
            double? factor = kind switch
            {
                ChannelKind.Trigger => null,
                _ when isCounter => null,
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
    private static string[] UniqueNames(string[] names, ReadContext context)
    {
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
