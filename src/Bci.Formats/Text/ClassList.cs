using Bci.Core;

namespace Bci.Formats.Text;

/// <summary>Classes and their cue labels as text: <c>left=T1,right=T2</c>, or <c>left,right</c>.</summary>
internal static class ClassList
{
    public static ClassCue[] Parse(string text)
    {
        List<ClassCue> classes = [];
        foreach (string pair in text.Split(','))
        {
            string[] parts = pair.Split('=', 2, StringSplitOptions.TrimEntries);
            if (parts.Contains(""))
            {
                throw new BadInputException(
                    $"--classes '{text}' has an empty name or label. Write it as in --classes left=T1,right=T2, "
                        + "or with --class NAME=LABEL if a label holds commas."
                );
            }

            classes.Add(new ClassCue(parts[0], parts[^1]));
        }

        return [.. classes];
    }

    /// <summary>From pairs of <c>NAME=LABEL</c> whose labels are taken as typed. A name may come again.</summary>
    public static ClassCue[] FromPairs(IEnumerable<string> pairs) =>
        [.. pairs.Select(ParsePair).GroupBy(pair => pair.Name, pair => pair.Cue).Select(Merge)];

    /// <summary>The options that give these classes on a command line.</summary>
    public static string ToOptions(IReadOnlyList<ClassCue> classes)
    {
        if (classes.All(known => known.OtherCues is null && !known.Cue.Contains(',', StringComparison.Ordinal)))
        {
            return $"--classes {string.Join(',', classes.Select(known => $"{known.Name}={known.Cue}"))}";
        }

        return string.Join(' ', classes.SelectMany(PairOptions));
    }

    private static IEnumerable<string> PairOptions(ClassCue known) =>
        known.AllCues().Select(cue => $"--class \"{known.Name}={cue}\"");

    private static ClassCue ParsePair(string pair)
    {
        string[] parts = pair.Split('=', 2);
        if (parts.Any(string.IsNullOrWhiteSpace))
        {
            throw new BadInputException(
                $"--class '{pair}' has an empty name or label. Write it as in --class left=T1."
            );
        }

        return new ClassCue(parts[0].Trim(), parts[^1]);
    }

    private static ClassCue Merge(IGrouping<string, string> named)
    {
        string[] cues = [.. named.Distinct()];
        return new ClassCue(named.Key, cues[0]) { OtherCues = cues.Length > 1 ? cues[1..] : null };
    }
}
