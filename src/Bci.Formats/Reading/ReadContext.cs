using System.IO.Compression;
using Bci.Core;
using Bci.Formats.Files;

namespace Bci.Formats.Reading;

/// <summary>
/// One opening of a recording: what was asked for, the files it holds, and the events and warnings found so far.
/// </summary>
internal sealed class ReadContext(string path, ReadOptions options) : IDisposable
{
    private readonly List<IDisposable> _open = [];

    public string Path => path;

    public ReadOptions Options => options;

    public List<Marker> Markers { get; } = [];

    public List<string> Warnings { get; } = [];

    /// <summary>Every file that the recording was read from, so that a writer can leave them alone.</summary>
    public List<string> Sources { get; } = [];

    /// <param name="cause">Completes "Cannot read 'x': ", and says what to do.</param>
    public BadInputException Refuse(string cause) => new($"Cannot read '{path}': {cause}");

    public void Warn(string warning)
    {
        if (!Warnings.Contains(warning))
        {
            Warnings.Add(warning);
        }
    }

    public void AddMarker(long sample, string label, long durationSamples = 0)
    {
        RequireEventCount(Markers.Count + 1);
        Markers.Add(new Marker(sample, label, Math.Max(0, durationSamples)));
    }

    public void RequireEventCount(long count)
    {
        if (count > Limits.Events)
        {
            throw Refuse(
                $"it holds more than the limit of {Limits.Events} events. Check that its events are not a signal, "
                    + "or split it."
            );
        }
    }

    public int RequireChannelCount(double count) =>
        count is >= 1 and <= Limits.Channels && double.IsInteger(count)
            ? (int)count
            : throw Refuse(
                $"it states {count} channels, where 1 to {Limits.Channels} are possible. "
                    + "The header is damaged; export the recording again."
            );

    public double RequireRate(double rateHz) =>
        rateHz is >= Limits.LowestRateHz and <= Limits.HighestRateHz
            ? rateHz
            : throw Refuse(
                $"its sampling rate comes to {rateHz} Hz, where {Limits.LowestRateHz} to {Limits.HighestRateHz} "
                    + "Hz are possible. Export the recording again."
            );

    public InputFile Open(string file)
    {
        Sources.Add(file);
        return Keep(InputFile.Open(file));
    }

    /// <summary>Opens a file that may have been compressed with gzip.</summary>
    public InputFile OpenUnzipped(string file)
    {
        InputFile opened = Open(file);
        return opened.StartsWith([0x1F, 0x8B]) ? Spool(Unzip) : opened;

        void Unzip(Stream spool)
        {
            using var zipped = new GZipStream(InputFile.OpenStream(file), CompressionMode.Decompress);
            if (!TryInflate(zipped, spool, long.MaxValue))
            {
                Warn("The compressed data is damaged. What lies before the damage is read.");
            }
        }
    }

    /// <summary>
    /// Unpacks text or compressed data into a temporary file, so that memory does not grow with the recording.
    /// </summary>
    public InputFile Spool(Action<Stream> write) => Keep(InputFile.Spool(path, write));

    /// <summary>
    /// Copies what a decompressor gives, and says whether its input was sound and within <paramref name="mostBytes"/>.
    /// </summary>
    public bool TryInflate(Stream decompressor, Stream output, long mostBytes)
    {
        byte[] buffer = new byte[1 << 16];
        try
        {
            while (mostBytes >= 0)
            {
                int count = decompressor.Read(buffer);
                if (count == 0)
                {
                    return true;
                }

                options.Cancellation.ThrowIfCancellationRequested();
                output.Write(buffer, 0, count);
                mostBytes -= count;
            }

            return false;
        }
        catch (Exception failure) when (failure is InvalidDataException || failure.GetType().Name == "ZLibException")
        {
            return false;
        }
    }

    public void Dispose()
    {
        foreach (IDisposable file in _open)
        {
            file.Dispose();
        }
    }

    /// <summary>Closes it with the recording.</summary>
    public T Keep<T>(T file)
        where T : IDisposable
    {
        _open.Add(file);
        return file;
    }
}
