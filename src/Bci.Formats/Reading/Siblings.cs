namespace Bci.Formats.Reading;

internal static class Siblings
{
    /// <summary>The file that has the name of <paramref name="path"/> with another extension.</summary>
    public static string? WithExtension(string path, string extension) =>
        Find(path, Path.GetFileNameWithoutExtension(path) + extension);

    /// <summary>
    /// The file of a name in the folder of <paramref name="path"/>. Letter case is ignored, as it was where the file
    /// was made.
    /// </summary>
    public static string? Find(string path, string name)
    {
        string folder = Path.GetDirectoryName(path) ?? "";
        string exact = Path.Combine(folder, name);
        if (File.Exists(exact))
        {
            return exact;
        }

        string? other = Directory
            .EnumerateFiles(folder.Length == 0 ? "." : folder)
            .Select(Path.GetFileName)
            .FirstOrDefault(candidate => name.Equals(candidate, StringComparison.OrdinalIgnoreCase));
        return other is null ? null : Path.Combine(folder, other);
    }
}
