using Bci.Core;
using Bci.Formats.BrainVision;
using Bci.Formats.Matlab;
using Bci.Formats.Reading;
using Bci.Formats.Text;

namespace Bci.Formats.Events;

/// <summary>
/// Reads what --events names: a table of events, a .vmrk file, or the classes of cues that the recording leaves
/// unknown.
/// </summary>
internal static class EventsFile
{
    // The Graz event codes: a cue of unknown class, and the code before that of class 1.
    private const string UnknownCue = "783";
    private const int BeforeFirstClass = 768;

    public static void Read(string path, double rateHz, ReadContext context)
    {
        int own = context.Markers.Count;
        context.Sources.Add(path);
        switch (Path.GetExtension(path).ToUpperInvariant())
        {
            case ".VMRK":
                MarkerFile.Read(path, context);
                break;
            case ".MAT":
                Relabel(path, [.. ClassesInMatFile(path, context).Select(Numbers.Format)], context);
                break;
            default:
                ReadText(path, rateHz, context);
                break;
        }

        HashSet<(long, string)> known = [.. context.Markers.Take(own).Select(marker => (marker.Sample, marker.Label))];
        Marker[] added = [.. context.Markers.Skip(own).Where(marker => !known.Contains((marker.Sample, marker.Label)))];
        context.Markers.RemoveRange(own, context.Markers.Count - own);
        context.Markers.AddRange(added);
    }

    private static void ReadText(string path, double rateHz, ReadContext context)
    {
        string[][] rows = [.. TextTable.Lines(path).Select(line => line.Cells)];
        if (rows.Length == 0)
        {
            throw new BadInputException(
                $"Cannot read '{path}': it is empty. Give a table of events or a list of classes."
            );
        }

        if (rows.Any(IsTableHeader))
        {
            context.Markers.AddRange(EventsTable.Read(path, rateHz, context));
        }
        else if (rows.Length == 1 || rows.All(HasOneCell))
        {
            string[] labels = [.. rows.SelectMany(row => row).Where(cell => cell.Length > 0)];
            bool hasHeading =
                TextTable.Key(labels.FirstOrDefault("")) is "label" or "labels" or "class" or "classlabel";
            Relabel(path, hasHeading ? labels[1..] : labels, context);
        }
        else if (rows.All(IsMneEvent))
        {
            context.Markers.AddRange(
                rows.Select(row => new Marker(Numbers.Round(Numbers.Finite(row[0])!.Value), row[2]))
            );
        }
        else
        {
            throw new BadInputException(
                $"Cannot read '{path}': its columns have no names, so seconds cannot be told from samples. "
                    + "Add a first row such as 'onset,label' or 'sample,label'."
            );
        }
    }

    private static bool IsTableHeader(string[] row) =>
        row.Length > 1 && row.Select(TextTable.Key).Any(EventsTable.TimeColumns.Contains);

    private static bool HasOneCell(string[] row) => row.Skip(1).All(cell => cell.Length == 0);

    /// <summary>MNE's text form: sample, previous value, code.</summary>
    private static bool IsMneEvent(string[] row) =>
        row is [_, "0", _] && row.All(cell => Numbers.Finite(cell) is { } number && double.IsInteger(number));

    private static double[] ClassesInMatFile(string path, ReadContext context)
    {
        Dictionary<string, MatArray> variables = MatFile.Read(path, context);
        MatArray? only = variables.Count == 1 ? variables.Values.First() : null;
        return (variables.GetValueOrDefault("classlabel") ?? only)?.Numbers()
            ?? throw new BadInputException(
                $"Cannot read '{path}': it has no variable 'classlabel', but {Phrases.Some(variables.Keys)}. "
                    + "Save the classes under that name."
            );
    }

    private static void Relabel(string path, string[] classes, ReadContext context)
    {
        // The competitions also published label files for their training sets, whose cues are known.
        bool anyUnknown = context.Markers.Exists(marker => marker.Label == UnknownCue);
        int[] cues =
        [
            .. Enumerable
                .Range(0, context.Markers.Count)
                .OrderBy(i => context.Markers[i].Sample)
                .Where(i =>
                    anyUnknown
                        ? context.Markers[i].Label == UnknownCue
                        : context.Markers[i].Label is "769" or "770" or "771" or "772"
                ),
        ];
        if (cues.Length != classes.Length || cues.Length == 0)
        {
            throw new BadInputException(
                $"'{path}' lists {classes.Length} classes without times, but '{context.Path}' has {cues.Length} "
                    + $"cues (event {UnknownCue}) to give them to. "
                    + "Check that the two belong together, or give a table with the columns onset and label."
            );
        }

        foreach ((int cue, string label) in cues.Zip(classes))
        {
            bool numbered = Numbers.Finite(label) is >= 1 and <= 12;
            context.Markers[cue] = context.Markers[cue] with
            {
                Label = numbered ? Numbers.Format(BeforeFirstClass + Numbers.Finite(label)!.Value) : label,
            };
        }
    }
}
