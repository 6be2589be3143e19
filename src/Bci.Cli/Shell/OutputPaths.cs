using Bci.Core;
using Bci.Formats.Files;

namespace Bci.Cli.Shell;

internal static class OutputPaths
{
    /// <summary>
    /// Refuses, before any long work, a path that cannot be written or whose ending suggests that it is someone's data.
    /// </summary>
    /// <param name="path">Null if the output was not asked for.</param>
    public static void Require(string? path, string extension)
    {
        if (path is null)
        {
            return;
        }

        if (!path.EndsWith(extension, StringComparison.OrdinalIgnoreCase))
        {
            throw new BadInputException(
                $"'{path}' does not end in {extension}. "
                    + "This output is written only under such a name, so that it never replaces a recording."
            );
        }

        AtomicFile.RequireWritable(path);
    }
}
