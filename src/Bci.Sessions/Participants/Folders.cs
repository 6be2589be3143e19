namespace Bci.Sessions.Participants;

internal static class Folders
{
    /// <summary>None if the folder does not exist.</summary>
    public static string[] Files(string folder, string pattern) =>
        Directory.Exists(folder) ? Directory.GetFiles(folder, pattern) : [];

    public static void Delete(string folder)
    {
        if (Directory.Exists(folder))
        {
            Directory.Delete(folder, recursive: true);
        }
    }

    /// <summary>Deletes a folder and those above it for as long as they are empty, but never the top.</summary>
    public static void Prune(string folder, string top)
    {
        while (folder.Length > top.Length)
        {
            DeleteIfEmpty(folder);
            folder = Path.GetDirectoryName(folder)!;
        }
    }

    public static void DeleteIfEmpty(string folder)
    {
        try
        {
            Directory.Delete(folder);
        }
        catch (IOException)
        {
            // It holds something, or is gone.
        }
    }
}
