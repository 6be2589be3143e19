using Bci.Formats.Files;

namespace Bci.Sessions.Results;

/// <summary>Saves a model under a name that the user chose, without losing the one that had that name.</summary>
internal static class ModelFile
{
    /// <returns>The backup of the replaced model; null if nothing different was replaced.</returns>
    public static string? Save(string path, byte[] bytes)
    {
        string? backup = File.Exists(path) ? KeepUnlessSame(path, bytes) : null;
        AtomicFile.WriteBytes(path, bytes);
        return backup;
    }

    /// <returns>NAME.backup-N.onnx, with the first N that is free or already holds this model.</returns>
    private static string? KeepUnlessSame(string path, byte[] bytes)
    {
        byte[] earlier = File.ReadAllBytes(path);
        if (earlier.Length == 0 || earlier.AsSpan().SequenceEqual(bytes))
        {
            return null;
        }

        for (int number = 1; ; number++)
        {
            string backup = Path.ChangeExtension(path, $"backup-{number}.onnx");
            if (!Path.Exists(backup))
            {
                AtomicFile.WriteBytes(backup, earlier);
                return backup;
            }

            if (File.Exists(backup) && earlier.AsSpan().SequenceEqual(File.ReadAllBytes(backup)))
            {
                return backup;
            }
        }
    }
}
