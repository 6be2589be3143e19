using Bci.Core;
using Bci.Formats.Bids;

namespace Bci.Formats;

/// <summary>Expands * and ? in a path, since cmd and PowerShell leave that to the program.</summary>
internal static class Wildcards
{
    private static readonly EnumerationOptions Simple = new() { MatchType = MatchType.Simple };

    /// <returns>
    /// What the path matches, run2 before run10. A path that exists or has no wildcard stands for itself.
    /// </returns>
    public static string[] Expand(string path)
    {
        if (!HasAny(path) || Path.Exists(path))
        {
            return [path];
        }

        string[] found = [.. Matches(path).Order(NumberOrder.Instance)];
        return found.Length > 0
            ? found
            : throw new BadInputException($"No file matches '{path}'. Check its name and folder.");
    }

    // The ? of a long Windows path, as in \\?\C:\data, is in its root.
    private static bool HasAny(string path) =>
        path.AsSpan(Path.GetPathRoot(path.AsSpan()).Length).ContainsAny('*', '?');

    private static List<string> Matches(string path)
    {
        if (!HasAny(path))
        {
            return Path.Exists(path) ? [path] : [];
        }

        path = Path.TrimEndingDirectorySeparator(path);
        string folderPattern = Path.GetDirectoryName(path) ?? "";
        List<string> found = [];
        foreach (string folder in folderPattern.Length == 0 ? [""] : Matches(folderPattern).FindAll(Directory.Exists))
        {
            IEnumerable<string> entries = Directory.EnumerateFileSystemEntries(
                folder.Length == 0 ? "." : folder,
                Path.GetFileName(path),
                Simple
            );
            found.AddRange(entries.Select(entry => Path.Combine(folder, Path.GetFileName(entry))));
        }

        return found;
    }
}
