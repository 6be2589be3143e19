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
        key = WithoutReference(WithoutPrefix(key));

        // The 10-10 system renamed four sites of the 10-20 system.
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
        int[] indices = [.. wanted.Select(name => IndexOf(name, names, keys, signalName))];
        string[] missing = [.. wanted.Where((_, i) => indices[i] < 0)];
        if (missing.Length > 0)
        {
            string noun = missing.Length == 1 ? "channel" : "channels";
            throw new BadInputException(
                $"{signalName} lacks the {noun} {string.Join(", ", missing)}. It has {string.Join(", ", names)}. "
                    + "Label the channels as they were at calibration, "
                    + "or calibrate with --channels on those that are there."
            );
        }

        return indices;
    }

    /// <returns>−1 if no channel has the name's key. Among several that do, the exact spelling decides.</returns>
    private static int IndexOf(string name, string[] names, string[] keys, string signalName)
    {
        string key = Key(name);
        int[] matches = [.. Enumerable.Range(0, keys.Length).Where(i => keys[i] == key)];
        if (matches.Length <= 1)
        {
            return matches.FirstOrDefault(-1);
        }

        int[] exact = [.. matches.Where(i => names[i] == name)];
        if (exact.Length == 1)
        {
            return exact[0];
        }

        string candidates = string.Join(", ", matches.Select(i => names[i]));
        throw new BadInputException(
            $"{signalName} has {matches.Length} channels that could be '{name}': {candidates}. "
                + "Give each a name of its own."
        );
    }

    private static string WithoutPrefix(string key)
    {
        foreach (string prefix in Prefixes)
        {
            if (key.Length > prefix.Length && key.StartsWith(prefix, StringComparison.Ordinal))
            {
                return key[prefix.Length..].TrimStart();
            }
        }

        return key;
    }

    private static string WithoutReference(string key)
    {
        foreach (string suffix in ReferenceSuffixes)
        {
            if (key.Length > suffix.Length && key.EndsWith(suffix, StringComparison.Ordinal))
            {
                return key[..^suffix.Length];
            }
        }

        return key;
    }
}
