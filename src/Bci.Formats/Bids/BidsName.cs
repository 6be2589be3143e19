using Bci.Core;

namespace Bci.Formats.Bids;

/// <summary>The entities that place one recording in a BIDS data set.</summary>
internal sealed record BidsName(
    string Root,
    string Subject,
    string? Session = null,
    string Task = "mi",
    int? Run = null
)
{
    /// <summary>ROOT/sub-01/[ses-1/]eeg/sub-01[_ses-1]_task-mi[_run-1]_eeg.vhdr</summary>
    public string HeaderPath
    {
        get
        {
            string[] levels = Session is null
                ? [Entity("sub", Subject)]
                : [Entity("sub", Subject), Entity("ses", Session)];
            return Path.Combine([
                Root,
                .. levels,
                "eeg",
                $"{string.Join('_', levels)}_{Entity("task", Task)}{(Run is null ? "" : $"_run-{Run}")}_eeg.vhdr",
            ]);
        }
    }

    /// <summary>The first run number that no file has taken. Its folder is created.</summary>
    public BidsName NextRun()
    {
        Directory.CreateDirectory(Path.GetDirectoryName(HeaderPath)!);
        return Enumerable
            .Range(1, int.MaxValue - 1)
            .Select(run => this with { Run = run })
            .First(name =>
                !Directory
                    .EnumerateFiles(
                        Path.GetDirectoryName(name.HeaderPath)!,
                        Path.GetFileName(StemOf(name.HeaderPath)) + "_*"
                    )
                    .Any()
            );
    }

    /// <summary>The path of a recording without "_eeg" and its extension, or null if it is not named as BIDS names them.</summary>
    public static string? StemOf(string path) =>
        Path.GetFileNameWithoutExtension(path) is var name
        && name.StartsWith("sub-", StringComparison.Ordinal)
        && name.EndsWith("_eeg", StringComparison.Ordinal)
            ? Path.ChangeExtension(path, null)[..^"_eeg".Length]
            : null;

    /// <summary>The top folder of the data set, or null if the recording does not lie in sub-X/[ses-Y/]eeg.</summary>
    public static string? RootOf(string path)
    {
        DirectoryInfo? eeg = new FileInfo(path).Directory,
            subject = eeg?.Parent;
        subject = subject?.Name.StartsWith("ses-", StringComparison.Ordinal) == true ? subject.Parent : subject;
        return
            StemOf(path) is not null
            && eeg?.Name == "eeg"
            && subject?.Name.StartsWith("sub-", StringComparison.Ordinal) == true
            ? subject.Parent?.FullName
            : null;
    }

    private static string Entity(string key, string label)
    {
        string bare = label.StartsWith($"{key}-", StringComparison.Ordinal) ? label[(key.Length + 1)..] : label;
        return bare.Length > 0 && bare.All(char.IsAsciiLetterOrDigit)
            ? $"{key}-{bare}"
            : throw new BadInputException(
                $"'{label}' cannot follow '{key}-' in a BIDS name. Use only the letters A to Z and digits."
            );
    }
}
