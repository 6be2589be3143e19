using Bci.Core;
using Bci.Formats.Reading;
using Bci.Formats.Writing;

namespace Bci.Formats;

/// <summary>Opens and writes recordings in every supported format.</summary>
public static class Recordings
{
    /// <summary>Opens a file, or a folder that holds one recording. Samples stay on disk until they are read.</summary>
    /// <exception cref="BadInputException">The file is missing, damaged or of an unknown format.</exception>
    public static IRecording Open(string path, ReadOptions? options = null)
    {
        var context = new ReadContext(path, options ?? new ReadOptions());
        try
        {
            return new FileRecording(FormatTable.Read(context), context);
        }
        catch
        {
            context.Dispose();
            throw;
        }
    }

    /// <summary>Writes a recording that has not been read from, whole or not at all, in the format that the extension names.</summary>
    /// <returns>Warnings about what the format could not keep.</returns>
    public static IReadOnlyList<string> Write(IRecording recording, string path, WriteOptions? options = null)
    {
        using var context = new WriteContext(recording, path, options ?? new WriteOptions());
        BrainVision.BrainVisionExport.Write(context);
        context.Commit();
        return context.Warnings;
    }
}
