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

    /// <summary>The raw recordings of a data set or a part of one; of any other folder, the recordings directly in it.</summary>
    public static string[] RecordingsIn(string folder)
    {
        string[] found =
        [
            .. Within(folder, depth: 3)
                .Where(file => BidsName.StemOf(file) is not null && FormatTable.IsRecording(file)),
        ];
        found =
            found.Length > 0
                ? found
                :
                [
                    .. Directory
                        .EnumerateFiles(folder)
                        .Where(file => !Path.GetFileName(file).StartsWith('.') && FormatTable.IsRecording(file)),
                ];
        return found.Length > 0
            ? [.. found.Order(RunOrder.Instance)]
            : throw new BadInputException(
                $"The folder '{folder}' holds no recording, neither directly nor as sub-*/[ses-*/]eeg/*_eeg.*. Name a recording or a BIDS folder."
            );
    }

    /// <summary>A recording that has a BIDS name keeps it; any other becomes subject 01's task "mi".</summary>
    public static string PlaceFor(string inputPath, string root)
    {
        if (BidsName.StemOf(inputPath) is not { } stem)
        {
            return new BidsName(root, "01").HeaderPath;
        }

        string name = Path.GetFileName(stem);
        IEnumerable<string> levels = name.Split('_').TakeWhile(IsLevel);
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
        foreach (
            (string path, string text) in BidsSidecars.Compose(
                context.Path,
                recording.Signal,
                recording.SampleCount,
                recording.Markers
            )
        )
        {
            context.Create(path).Write(TextFile.Utf8NoBom.GetBytes(text));
        }
    }

    private static bool IsLevel(string name) =>
        name.StartsWith("sub-", StringComparison.Ordinal) || name.StartsWith("ses-", StringComparison.Ordinal);

    private static IEnumerable<string> Within(string folder, int depth) =>
        Directory
            .EnumerateFiles(folder)
            .Concat(
                Directory
                    .EnumerateDirectories(folder)
                    .Where(child =>
                        depth > 0 && Path.GetFileName(child) is var name && (IsLevel(name) || name == "eeg")
                    )
                    .SelectMany(child => Within(child, depth - 1))
            );

    /// <summary>Puts run-2 before run-10.</summary>
    private sealed class RunOrder : IComparer<string>
    {
        public static RunOrder Instance { get; } = new();

        public int Compare(string? x, string? y)
        {
            int common = x.AsSpan().CommonPrefixLength(y),
                longerNumber = Digits(x.AsSpan(common)) - Digits(y.AsSpan(common));
            bool inNumber =
                (common > 0 && char.IsAsciiDigit(x![common - 1]))
                || (Digits(x.AsSpan(common)) > 0 && Digits(y.AsSpan(common)) > 0);
            return inNumber && longerNumber != 0 ? longerNumber : string.CompareOrdinal(x, y);
        }

        private static int Digits(ReadOnlySpan<char> text) =>
            text.IndexOfAnyExceptInRange('0', '9') is >= 0 and var end ? end : text.Length;
    }
}
