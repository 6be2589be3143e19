using Bci.Core;
using Bci.Sessions.Blinding;

namespace Bci.Server.Work;

/// <summary>Turns the paths that clients give into files, and lets none lead out of the data folder.</summary>
/// <param name="root">A full path.</param>
internal sealed class DataFolder(string root)
{
    private static readonly string[] Unblinding = [Allocation.FileName, "true-decisions.csv"];

    /// <summary>The lab's own protocols and models. BIDS leaves "code" to the lab.</summary>
    public string Shelf(string name) => Path.Combine(root, "code", name);

    public string Relative(string path) => Path.GetRelativePath(root, path).Replace('\\', '/');

    /// <returns>The full path of a file that exists.</returns>
    /// <exception cref="BadInputException">The path leaves the folder.</exception>
    /// <exception cref="FileNotFoundException">There is no such file.</exception>
    public string FileAt(string relative)
    {
        string path = root;
        foreach (string part in relative.Split('/'))
        {
            // Windows drops dots and blanks from the end of a name, and a colon names a drive or a hidden stream.
            bool isPlain = part.TrimEnd('.', ' ').Length > 0 && part.IndexOfAny(['\\', ':', '\0']) < 0;
            path = Path.Combine(path, part);
            if (!isPlain || LeadsOut(path))
            {
                throw new BadInputException(
                    $"'{relative}' is no path within the data folder. Give one as the API lists it."
                );
            }
        }

        if (Unblinding.Any(ending => path.TrimEnd('.', ' ').EndsWith(ending, StringComparison.OrdinalIgnoreCase)))
        {
            throw new BadInputException($"'{relative}' would tell a blinded trial's arms, so it is not served.");
        }

        return File.Exists(path) ? path : throw new FileNotFoundException($"The data folder has no '{relative}'.");
    }

    // A link may point at a file within the folder, as git-annex's do, but not through a further link.
    private bool LeadsOut(string path)
    {
        if (new FileInfo(path).LinkTarget is not { } link)
        {
            return false;
        }

        string target = Path.GetFullPath(link, Path.GetDirectoryName(path)!);
        if (!target.StartsWith(root + Path.DirectorySeparatorChar, StringComparison.Ordinal))
        {
            return true;
        }

        for (string step = target; step.Length > root.Length; step = Path.GetDirectoryName(step)!)
        {
            if (new FileInfo(step).LinkTarget is not null)
            {
                return true;
            }
        }

        // A ".." after a folder's name could climb out through a link that the plain reading above has skipped.
        return link.Split('/', '\\').SkipWhile(part => part == "..").Contains("..");
    }
}
