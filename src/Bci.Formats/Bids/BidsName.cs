using Bci.Core;
using Bci.Formats.Text;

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
    // Three labels must fit into one file name.
    private const int LongestLabel = 64;

    /// <summary>ROOT/sub-01/[ses-1/]eeg/sub-01[_ses-1]_task-mi[_run-1]_eeg.vhdr</summary>
    public string HeaderPath
    {
        get
        {
            string[] levels = Session is null
                ? [Entity("sub", Subject)]
                : [Entity("sub", Subject), Entity("ses", Session)];
            string run = Run is null ? "" : $"_run-{Run}";
            string name = $"{string.Join('_', levels)}_{Entity("task", Task)}{run}_eeg.vhdr";
            return Path.Combine([Root, .. levels, "eeg", name]);
        }
    }

    /// <summary>The first run number that no file has taken. Its folder is created.</summary>
    public BidsName NextRun()
    {
        string folder = Path.GetDirectoryName(HeaderPath)!;
        Directory.CreateDirectory(folder);
        for (int run = 1; ; run++)
        {
            BidsName name = this with { Run = run };
            string stem = Path.GetFileName(StemOf(name.HeaderPath)!);
            if (!Directory.EnumerateFiles(folder, $"{stem}_*").Any())
            {
                return name;
            }
        }
    }

    /// <summary>
    /// The path of a recording without "_eeg" and its extension, or null if it is not named as BIDS names them.
    /// </summary>
    public static string? StemOf(string path)
    {
        string name = Path.GetFileNameWithoutExtension(path);
        bool isBids =
            name.StartsWith("sub-", StringComparison.Ordinal) && name.EndsWith("_eeg", StringComparison.Ordinal);
        return isBids ? Path.ChangeExtension(path, null)[..^"_eeg".Length] : null;
    }

    /// <summary>The top folder of the data set, or null if the recording does not lie in sub-X/[ses-Y/]eeg.</summary>
    public static string? RootOf(string path)
    {
        DirectoryInfo? eeg = new FileInfo(path).Directory;
        if (StemOf(path) is null || eeg?.Name != "eeg")
        {
            return null;
        }

        DirectoryInfo? subject = IsNamed(eeg.Parent, "ses-") ? eeg.Parent!.Parent : eeg.Parent;
        return IsNamed(subject, "sub-") ? subject!.Parent?.FullName : null;
    }

    /// <summary>The task in a recording's path, or null if it names none.</summary>
    public static string? TaskOf(string path)
    {
        string[] entities = Path.GetFileName(path).Split('_');
        return Array.Find(entities, entity => entity.StartsWith("task-", StringComparison.Ordinal))?["task-".Length..];
    }

    /// <summary>Whether a folder's name, or an entity, is that of a subject or a session.</summary>
    public static bool IsLevel(string name) =>
        name.StartsWith("sub-", StringComparison.Ordinal) || name.StartsWith("ses-", StringComparison.Ordinal);

    /// <summary>The label alone: "sub-01" and "01" both give "01".</summary>
    /// <exception cref="BadInputException">BIDS does not allow it.</exception>
    public static string Label(string key, string text)
    {
        string bare = text.StartsWith($"{key}-", StringComparison.Ordinal) ? text[(key.Length + 1)..] : text;
        if (!IsLabel(bare))
        {
            throw new BadInputException(
                $"'{Phrases.Short(text, 100)}' cannot follow '{key}-' in a BIDS name. "
                    + $"Use only the letters A to Z and digits, and at most {LongestLabel} of them."
            );
        }

        return bare;
    }

    /// <summary>The labels of the folders KEY-LABEL in a folder, which need not exist.</summary>
    public static IEnumerable<string> LabelsIn(string folder, string key)
    {
        string[] found = Directory.Exists(folder) ? Directory.GetDirectories(folder, $"{key}-*") : [];
        return found.Select(path => Path.GetFileName(path)[(key.Length + 1)..]).Where(IsLabel);
    }

    /// <summary>Whether two labels would name one folder on Windows and macOS, which BIDS forbids.</summary>
    public static bool Collide(string first, string second) => first.Equals(second, StringComparison.OrdinalIgnoreCase);

    private static bool IsNamed(DirectoryInfo? folder, string prefix) =>
        folder is not null && folder.Name.StartsWith(prefix, StringComparison.Ordinal);

    private static string Entity(string key, string label) => $"{key}-{Label(key, label)}";

    private static bool IsLabel(string text) =>
        text.Length is > 0 and <= LongestLabel && text.All(char.IsAsciiLetterOrDigit);
}
