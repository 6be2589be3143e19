using Bci.Sessions.Results;

namespace Bci.Cli.Shell;

internal static class ModelOutput
{
    /// <summary>Saves a model, and says where the one that it replaces is kept.</summary>
    public static void Save(string path, byte[] bytes)
    {
        if (ModelFile.Save(path, bytes) is { } backup)
        {
            Invocation.Note($"The model that '{path}' held is kept as '{backup}'.");
        }
    }
}
