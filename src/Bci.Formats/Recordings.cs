using Bci.Core;
using Bci.Formats.Bids;
using Bci.Formats.Events;
using Bci.Formats.Files;
using Bci.Formats.Reading;
using Bci.Formats.Text;
using Bci.Formats.Writing;

namespace Bci.Formats;

/// <summary>Opens and writes recordings in every supported format.</summary>
public static class Recordings
{
    /// <summary>Opens a file, or a folder that holds one recording. Samples stay on disk until they are read.</summary>
    /// <exception cref="BadInputException">The file is missing, damaged or of an unknown format.</exception>
    public static IRecording Open(string path, ReadOptions? options = null)
    {
        IReadOnlyList<string> files = Find(path);
        if (files.Count != 1)
        {
            throw new BadInputException(
                $"{(Directory.Exists(path) ? "The folder" : "The pattern")} '{path}' holds {files.Count} recordings. "
                    + $"Name one of them: {Phrases.Some(files)}."
            );
        }

        var context = new ReadContext(files[0], options ?? new ReadOptions());
        try
        {
            RawRecording raw = BidsReader.ApplySidecars(FormatTable.Read(context), context);
            if (context.Options.SampleRateHz is { } rateHz && rateHz != raw.SampleRateHz)
            {
                context.Warn(
                    "--file-rate is for text files and MATLAB arrays. "
                        + $"This file states {raw.SampleRateHz} Hz, which is kept."
                );
            }

            foreach (string flag in context.Options.Unused(raw.Used))
            {
                context.Warn($"{flag} has no effect on this {raw.Format} file.");
            }

            if (context.Options.EventsPath is { } events)
            {
                EventsFile.Read(events, raw.SampleRateHz, context);
            }

            return new FileRecording(raw, context);
        }
        catch
        {
            context.Dispose();
            throw;
        }
    }

    /// <summary>
    /// The recordings that a path stands for: a file itself, those that its wildcards match, or those in a folder or
    /// BIDS data set, in order of their names.
    /// </summary>
    public static IReadOnlyList<string> Find(string path)
    {
        // "run1.*" matches the parts of a recording too.
        string[] matches = Wildcards.Expand(path);
        string[] recordings = Array.FindAll(matches, match =>
            Directory.Exists(match) || FormatTable.IsRecording(match)
        );
        return [.. (recordings.Length > 0 ? recordings : matches).SelectMany(Within)];

        static string[] Within(string match) => Directory.Exists(match) ? BidsFolder.RecordingsIn(match) : [match];
    }

    /// <summary>
    /// Writes a recording that has not been read from, whole or not at all, in the format that the extension names.
    /// </summary>
    /// <param name="path">
    /// A file; or, for BIDS, a folder, a name that ends in .bids, or the recording's full name in a data set.
    /// </param>
    /// <returns>Warnings about what the format could not keep.</returns>
    public static IReadOnlyList<string> Write(IRecording recording, string path, WriteOptions? options = null)
    {
        string file = BidsFolder.IsFolder(path) ? BidsFolder.PlaceFor(recording.Name, path) : path;
        Action<WriteContext> write = FormatTable.WriterOf(file);
        using var context = new WriteContext(recording, file, options ?? new WriteOptions());
        if (file != path || BidsName.RootOf(file) is not null)
        {
            BidsFolder.Prepare(context);
        }

        try
        {
            write(context);
            context.Commit();
            BidsFolder.Register(context);
            return context.Warnings;
        }
        catch (Exception failure) when (AtomicFile.IsOutOfRoom(failure))
        {
            throw new BadInputException(
                $"Cannot write '{path}': {failure.Message} Check the free space, and the largest file that the "
                    + "disk can hold.",
                failure
            );
        }
    }
}
