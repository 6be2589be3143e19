using System.Runtime.InteropServices;
using Bci.Core;
using Bci.Formats.Channels;
using Bci.Formats.Files;
using Bci.Formats.Reading;
using Bci.Formats.Text;

namespace Bci.Formats.Writing;

/// <summary>One writing of a recording. Its files appear together at <see cref="Commit"/>, or not at all.</summary>
internal sealed class WriteContext(IRecording recording, string path, WriteOptions options) : IDisposable
{
    private readonly List<AtomicFile> _files = [];
    private readonly Stack<string> _newFolders = [];
    private FileRecording? _copy;

    public IRecording Recording => recording;

    public string Path => path;

    /// <summary>What the format could not keep.</summary>
    public List<string> Warnings { get; } = [];

    /// <summary>Further advice for when a file exists.</summary>
    public string TakenHint { get; set; } = "";

    public void WarnAbout(string[] names, string what)
    {
        if (names.Length > 0)
        {
            Warnings.Add($"{what}: {Phrases.Some(names)}.");
        }
    }

    public void WarnOfLostKinds(string format)
    {
        IEnumerable<ChannelInfo> hidden = ChannelKinds
            .HiddenKinds(recording.Signal)
            .Select(c => recording.Signal.Channels[c]);
        string[] names =
        [
            .. hidden.Where(channel => channel.Unit == ChannelInfo.Microvolts).Select(channel => channel.Name),
        ];
        WarnAbout(names, $"{format} does not say which channels are EEG, and these may be taken for another kind");
    }

    public void WarnOfLostDurations(string format)
    {
        if (recording.Markers.Any(marker => marker.DurationSamples > 1))
        {
            Warnings.Add($"{format} keeps the onsets of events, but not their durations.");
        }
    }

    /// <summary>
    /// The recording at its first sample, for a writer that needs two passes. One that cannot rewind is copied to a
    /// temporary file.
    /// </summary>
    public IRecording FromStart()
    {
        if (recording is not FileRecording file)
        {
            _copy ??= Copy();
            file = _copy;
        }

        file.Rewind();
        return file;
    }

    /// <summary>Makes a folder and those above it. They go again unless files are committed into them.</summary>
    public void CreateFolder(string folder)
    {
        if (!Directory.Exists(folder))
        {
            CreateFolder(
                System.IO.Path.GetDirectoryName(folder)
                    ?? throw new BadInputException($"Cannot write '{path}': '{folder}' does not exist.")
            );
            _newFolders.Push(Directory.CreateDirectory(folder).FullName);
        }
    }

    public Stream Create(string file)
    {
        if (
            File.Exists(file)
            && (options.Origin ?? recording) is FileRecording input
            && input.Sources.Any(source => SameFile(source, file))
        )
        {
            throw new BadInputException(
                $"Writing '{file}' would destroy the recording that is being read. Choose another name."
            );
        }

        if (File.Exists(file) && !options.Overwrite)
        {
            throw new BadInputException(
                $"'{file}' exists. Choose another name, or give --overwrite to replace it.{TakenHint}"
            );
        }

        _files.Add(new AtomicFile(file));
        return _files[^1].Stream;
    }

    /// <summary>
    /// The samples of <paramref name="source"/> in blocks, [sample, channel], each valid until the next.
    /// </summary>
    /// <param name="from">The share of the work that is done before this pass.</param>
    /// <param name="to">The share that is done after it.</param>
    public IEnumerable<ArraySegment<float>> Blocks(
        IRecording source,
        int blockSamples = 0,
        double from = 0,
        double to = 1
    )
    {
        int channels = source.Signal.Channels.Count;
        float[] block = new float[(blockSamples > 0 ? blockSamples : Math.Max(1, (1 << 16) / channels)) * channels];
        long done = 0;
        for (int count = source.Read(block); count > 0; count = source.Read(block))
        {
            options.Cancellation.ThrowIfCancellationRequested();
            options.Progress?.Report(from + ((to - from) * done / source.SampleCount));
            yield return new ArraySegment<float>(block, 0, count * channels);
            done += count;
        }
    }

    public void Commit()
    {
        foreach (AtomicFile file in _files)
        {
            file.Close();
        }

        options.Cancellation.ThrowIfCancellationRequested();

        // The file that users open appears last.
        foreach (AtomicFile file in _files.OrderBy(file => file.Path == path))
        {
            file.Commit();
        }

        _newFolders.Clear();
    }

    public void Dispose()
    {
        foreach (AtomicFile file in _files)
        {
            file.Dispose();
        }

        _copy?.Dispose();
        foreach (string folder in _newFolders.Where(folder => !Directory.EnumerateFileSystemEntries(folder).Any()))
        {
            Directory.Delete(folder);
        }
    }

    private FileRecording Copy()
    {
        var context = new ReadContext(recording.Name, new ReadOptions());
        InputFile spool = context.Spool(stream =>
        {
            foreach (ArraySegment<float> block in Blocks(recording, to: 0))
            {
                stream.Write(MemoryMarshal.AsBytes(block.AsSpan()));
            }
        });
        RawChannel[] channels =
        [
            .. recording.Signal.Channels.Select(channel => new RawChannel(
                channel.Name,
                "as delivered",
                Kind: channel.Kind
            )),
        ];
        var source = new MatrixSource(spool, SampleType.Float32, channels.Length, recording.SampleCount);
        return new FileRecording(
            new RawRecording(recording.Format, recording.Signal.SampleRateHz, channels, source),
            context
        );
    }

    private static bool SameFile(string a, string b) =>
        string.Equals(
            RealPath(a),
            RealPath(b),
            OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase
        );

    /// <summary>The path with every link in it followed.</summary>
    private static string RealPath(string file)
    {
        string full = System.IO.Path.GetFullPath(file);
        if (System.IO.Path.GetDirectoryName(full) is not { } folder)
        {
            return full;
        }

        var entry = new FileInfo(System.IO.Path.Combine(RealPath(folder), System.IO.Path.GetFileName(full)));
        return entry.LinkTarget is null
            ? entry.FullName
            : RealPath(entry.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
    }
}
