using System.Globalization;
using System.Runtime.InteropServices;
using Bci.Core;
using Bci.Formats.Channels;
using Bci.Formats.Files;
using Bci.Formats.Text;

namespace Bci.Formats.BrainVision;

/// <summary>Appends to a BrainVision recording of 32-bit floats, which read back bit for bit.</summary>
/// <remarks>
/// The header states no length, so the three files are a valid recording after every <see cref="Flush"/>, and a killed
/// process loses only what came after it. One thread at a time. Writing samples allocates nothing.
/// </remarks>
internal sealed class BrainVisionWriter : IDisposable
{
    private readonly Stream _data;
    private readonly Stream _markers;
    private readonly int _channelCount;
    private int _markerCount;
    private bool _plainLabels;

    /// <summary>
    /// Writes to streams that it then owns; <paramref name="path"/> gives the names that the files will have.
    /// </summary>
    public BrainVisionWriter(
        string path,
        SignalInfo signal,
        Stream header,
        Stream markers,
        Stream data,
        DateTime? start = null
    )
    {
        _data = data;
        _markers = markers;
        _channelCount = signal.Channels.Count;
        string[] names = Array.ConvertAll(FilesOf(path), file => Path.GetFileName(file));
        string common = $"Version 1.0\r\n\r\n[Common Infos]\r\nCodepage=UTF-8\r\nDataFile={names[2]}\r\n";
        header.Write(TextFile.Utf8NoBom.GetBytes(HeaderText(signal, common, markerFile: names[1])));

        WriteLine($"Brain Vision Data Exchange Marker File, {common}\r\n[Marker Infos]");
        string date = start?.ToString(",yyyyMMddHHmmssffffff", CultureInfo.InvariantCulture) ?? "";
        WriteEntry($"{MarkerFile.NewSegment},,1,1,0{date}");
    }

    public long SampleCount { get; private set; }

    /// <summary>The header, marker and data files of a recording.</summary>
    public static string[] FilesOf(string path) =>
        [path, Path.ChangeExtension(path, ".vmrk"), Path.ChangeExtension(path, ".eeg")];

    /// <summary>
    /// Refuses a path that <see cref="Create"/> would refuse, so that a session can fail before it starts.
    /// </summary>
    public static void RequireFree(string path)
    {
        if (!path.EndsWith(".vhdr", StringComparison.OrdinalIgnoreCase))
        {
            throw new BadInputException(
                $"A live recording is written as BrainVision, so '{path}' must end in .vhdr. "
                    + "'bci convert' makes other formats of it."
            );
        }

        AtomicFile.RequireWritable(path);
        if (Array.Find(FilesOf(path), Path.Exists) is { } taken)
        {
            throw new BadInputException(
                $"'{taken}' exists, and a recording is never overwritten. Choose another name."
            );
        }
    }

    /// <summary>Starts a new recording. It never replaces a file.</summary>
    /// <param name="start">The time of the first sample, if it should be stored.</param>
    public static BrainVisionWriter Create(string path, SignalInfo signal, DateTime? start = null)
    {
        RequireFree(path);
        List<FileStream> files = [];
        try
        {
            foreach (string file in FilesOf(path))
            {
                files.Add(new FileStream(file, FileMode.CreateNew, FileAccess.Write, FileShare.Read, 1 << 16));
            }

            var writer = new BrainVisionWriter(path, signal, files[0], files[1], files[2], start);
            files[0].Flush(flushToDisk: true);
            files[0].Dispose();
            writer.Flush();
            return writer;
        }
        catch
        {
            foreach (FileStream file in files)
            {
                file.SafeFileHandle.Dispose();
                File.Delete(file.Name);
            }

            throw;
        }
    }

    /// <param name="block">[sample, channel], µV.</param>
    public void Write(ReadOnlySpan<float> block)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(block.Length % _channelCount, 0, nameof(block));
        _data.Write(MemoryMarshal.AsBytes(block));
        SampleCount += block.Length / _channelCount;
    }

    /// <summary>Markers may come in any order, and before or after their samples.</summary>
    public void Write(Marker marker)
    {
        string[] parts = marker.IsGap ? [MarkerFile.NewSegment, ""] : marker.Label.Split('/', 2);
        bool typed = marker.IsGap || (parts.Length == 2 && IsType(parts[0]));
        parts = typed ? parts : [MarkerFile.Comment, marker.Label];
        if (parts[0] == MarkerFile.Comment && _plainLabels == typed)
        {
            _plainLabels = !typed;
            WriteLine(typed ? MarkerFile.TypedLabels : MarkerFile.PlainLabels);
        }

        string text = $"{BrainVisionText.Escape(parts[0])},{BrainVisionText.Escape(parts[1])}";
        long points = Math.Max(1, marker.DurationSamples);
        WriteEntry(string.Create(CultureInfo.InvariantCulture, $"{text},{marker.Sample + 1},{points},0"));
    }

    /// <summary>Hands everything to the operating system, which keeps it if the process dies.</summary>
    /// <param name="toDisk">Also waits for the disk, which keeps it if the power fails.</param>
    public void Flush(bool toDisk = false)
    {
        foreach (Stream stream in (ReadOnlySpan<Stream>)[_data, _markers])
        {
            stream.Flush();
            (stream as FileStream)?.Flush(toDisk);
        }
    }

    public void Dispose()
    {
        using (_data)
        using (_markers)
        {
            if (_data.CanWrite)
            {
                Flush(toDisk: true);
            }
        }
    }

    private static string HeaderText(SignalInfo signal, string common, string markerFile)
    {
        List<string> lines =
        [
            $"MarkerFile={markerFile}",
            "DataFormat=BINARY",
            "DataOrientation=MULTIPLEXED",
            $"NumberOfChannels={signal.Channels.Count}",
            $"SamplingInterval={Numbers.Format(1e6 / signal.SampleRateHz)}",
            "",
            "[Binary Infos]",
            "BinaryFormat=IEEE_FLOAT_32",
            "",
            "[Channel Infos]",
        ];
        foreach ((int index, ChannelInfo channel) in signal.Channels.Index())
        {
            string unit = channel.Unit.Length == 0 ? "n/a" : BrainVisionText.Escape(channel.Unit);
            lines.Add($"Ch{index + 1}={BrainVisionText.Escape(channel.Name)},,1,{unit}");
        }

        // Otherwise a sensor input in µV would read back as EEG.
        int[] hidden = ChannelKinds.HiddenKinds(signal);
        if (hidden.Length > 0)
        {
            lines.AddRange("", $"[{BrainVisionText.KindsSection}]");
            lines.AddRange(hidden.Select(c => $"Kind{c + 1}={ChannelKinds.TypeName(signal.Channels[c].Kind)}"));
        }

        return $"Brain Vision Data Exchange Header File {common}{string.Join("\r\n", lines)}\r\n\r\n[Comment]\r\n";
    }

    /// <summary>Whether the text before a label's slash can be a marker's type.</summary>
    private static bool IsType(string text) =>
        text.Length > 0
        && char.IsLetter(text[0])
        && !text.Equals(MarkerFile.NewSegment, StringComparison.OrdinalIgnoreCase);

    private void WriteEntry(string fields)
    {
        _markerCount++;
        WriteLine($"Mk{_markerCount}={fields}");
    }

    private void WriteLine(string line) => _markers.Write(TextFile.Utf8NoBom.GetBytes(line + "\r\n"));
}
