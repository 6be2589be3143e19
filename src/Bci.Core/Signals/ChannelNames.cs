namespace Bci.Core.Signals;

/// <summary>Matches channels by the site they name, however a device or file spells it.</summary>
internal static class ChannelNames
{
    private static readonly string[] Prefixes = ["BRAINVISION RDA_", "EEG ", "EEG-", "EEG:", "EEG_", "EEG."];
    private static readonly string[] ReferenceSuffixes = ["-REF", "-LE", "-AVG", "-AV", "-A1", "-A2", "-M1", "-M2"];

    /// <summary>The key under which two spellings are one channel: "EEG c3-Ref" and "C3.." both give "C3".</summary>
    public static string Key(string name)
    {
        string key = name.Trim().TrimEnd('.', ' ').ToUpperInvariant();
        if (
            Array.Find(Prefixes, p => key.Length > p.Length && key.StartsWith(p, StringComparison.Ordinal)) is
            { } prefix
        )
        {
            key = key[prefix.Length..].TrimStart();
        }

        if (
            Array.Find(ReferenceSuffixes, s => key.Length > s.Length && key.EndsWith(s, StringComparison.Ordinal)) is
            { } suffix
        )
        {
            key = key[..^suffix.Length];
        }

        return key switch
        {
            "T3" => "T7",
            "T4" => "T8",
            "T5" => "P7",
            "T6" => "P8",
            _ => key,
        };
    }

    /// <summary>Finds each wanted channel in a signal, or refuses the signal and names what it lacks.</summary>
    /// <param name="signalName">What the message calls the signal, such as "Stream 'BrainAmp'".</param>
    public static int[] Locate(IReadOnlyList<string> wanted, SignalInfo signal, string signalName)
    {
        string[] names = [.. signal.Channels.Select(channel => channel.Name)];
        string[] keys = [.. names.Select(Key)];
        int[] indices = [.. wanted.Select(Find)];
        string[] missing = [.. wanted.Where((_, i) => indices[i] < 0)];
        return missing.Length == 0
            ? indices
            : throw new BadInputException(
                $"{signalName} lacks the channel{(missing.Length == 1 ? "" : "s")} {string.Join(", ", missing)}. It has {string.Join(", ", names)}. "
                    + "Label the channels as they were at calibration, or calibrate with --channels on those that are there."
            );

        int Find(string name)
        {
            string key = Key(name);
            int[] matches = [.. Enumerable.Range(0, keys.Length).Where(i => keys[i] == key)];
            int[] exact = matches.Length > 1 ? [.. matches.Where(i => names[i] == name)] : matches;
            return matches.Length == 0 ? -1
                : exact.Length == 1 ? exact[0]
                : throw new BadInputException(
                    $"{signalName} has {matches.Length} channels that could be '{name}': {string.Join(", ", matches.Select(i => names[i]))}. Give each a name of its own."
                );
        }
    }
}
