using Bci.Core;
using Bci.Formats.Bids;
using Bci.Formats.Text;
using Bci.Formats.Writing;

namespace Bci.Formats;

/// <summary>Finds recordings in a folder, and a place for a new one in a BIDS data set.</summary>
internal static class BidsFolder
{
    public const string Extension = ".bids";

    public static bool IsFolder(string path) =>
        Path.EndsInDirectorySeparator(path)
        || (Directory.Exists(path) && !FormatTable.IsRecording(path))
        || path.EndsWith(Extension, StringComparison.OrdinalIgnoreCase);

    /// <summary>
    /// The raw recordings of a data set or a part of one; of any other folder, the recordings directly in it.
    /// </summary>
    public static string[] RecordingsIn(string folder)
    {
        string[] found = [.. Within(folder, depth: 3).Where(HasBidsName).Where(FormatTable.IsRecording)];
        if (found.Length == 0)
        {
            found = [.. Directory.EnumerateFiles(folder).Where(IsVisible).Where(FormatTable.IsRecording)];
        }

        if (found.Length == 0)
        {
            throw new BadInputException(
                $"The folder '{folder}' holds no recording, neither directly nor as sub-*/[ses-*/]eeg/*_eeg.*. "
                    + "Name a recording or a BIDS folder."
            );
        }

        return [.. found.Order(NumberOrder.Instance)];

        static bool HasBidsName(string file) => BidsName.StemOf(file) is not null;

        static bool IsVisible(string file) => !Path.GetFileName(file).StartsWith('.');
    }

    /// <summary>A recording that has a BIDS name keeps it; any other becomes subject 01's task "mi".</summary>
    public static string PlaceFor(string inputPath, string root)
    {
        if (BidsName.StemOf(inputPath) is not { } stem)
        {
            return new BidsName(root, "01").HeaderPath;
        }

        string name = Path.GetFileName(stem);
        IEnumerable<string> levels = name.Split('_').TakeWhile(BidsName.IsLevel);
        return Path.Combine([root, .. levels, "eeg", $"{name}_eeg.vhdr"]);
    }

    /// <summary>Makes the folders and sidecars of the recording that is about to be written.</summary>
    public static void Prepare(WriteContext context)
    {
        if (Path.GetExtension(context.Path) is not (".vhdr" or ".edf" or ".bdf"))
        {
            throw new BadInputException(
                $"Cannot write '{context.Path}': a recording in a BIDS data set must end in .vhdr, .edf or .bdf."
            );
        }

        context.CreateFolder(Path.GetDirectoryName(Path.GetFullPath(context.Path))!);
        context.TakenHint =
            " To add to a data set, name the recording in full, as in ROOT/sub-01/eeg/sub-01_task-mi_run-2_eeg.vhdr.";
        IRecording recording = context.Recording;
        var described = new BidsRecording(recording.Signal, recording.SampleCount, recording.Markers);
        foreach ((string path, string text) in BidsSidecars.Compose(context.Path, described))
        {
            context.Create(path).Write(TextFile.Utf8NoBom.GetBytes(text));
        }
    }

    /// <summary>Lists the subject of a recording that has been written into a data set.</summary>
    public static void Register(WriteContext context)
    {
        try
        {
            if (BidsName.RootOf(context.Path) is { } root)
            {
                ParticipantsTable.Complete(root);
            }
        }
        catch (Exception failure) when (failure is BadInputException or IOException or UnauthorizedAccessException)
        {
            context.Warnings.Add($"The subject could not be added to participants.tsv: {failure.Message}");
        }
    }

    private static List<string> Within(string folder, int depth)
    {
        List<string> files = [.. Directory.EnumerateFiles(folder)];
        foreach (string child in Directory.EnumerateDirectories(folder))
        {
            string name = Path.GetFileName(child);
            if (depth > 0 && (BidsName.IsLevel(name) || name == "eeg"))
            {
                files.AddRange(Within(child, depth - 1));
            }
        }

        return files;
    }
}
