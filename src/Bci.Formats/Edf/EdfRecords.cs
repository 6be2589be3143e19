using System.Globalization;
using Bci.Core;
using Bci.Formats.Text;

namespace Bci.Formats.Edf;

/// <summary>How a recording is cut into records, and its markers spread over their annotation signal.</summary>
internal sealed class EdfRecords
{
    private const int TimeKeepingBytes = 22;
    private const int LongestSeconds = 10;
    private readonly Queue<byte[]> _annotations;

    public EdfRecords(IRecording recording, int sampleBytes)
    {
        double rateHz = recording.Signal.SampleRateHz;
        long total = recording.SampleCount;
        _annotations = new(recording.Markers.Select(marker => Encode(marker, rateHz)));
        int longest = _annotations.Select(bytes => bytes.Length).DefaultIfEmpty().Max();

        // Best is a length that gives the exact rate, then one that needs no padding, then the nearest to a second.
        // Very short records need no padding either, but each has its annotation bytes, which must not swamp the signal.
        int mostSamples = (int)
            Math.Clamp(
                Math.Min(rateHz * LongestSeconds, 1 << 18),
                1,
                Limits.RecordBytes / 16 / recording.Signal.Channels.Count
            );
        double affordableBytes = Math.Max(1 << 24, total * (double)recording.Signal.Channels.Count * sampleBytes / 4);
        Samples = Enumerable
            .Range(1, mostSamples)
            .MinBy(samples =>
                (
                    Math.Max(1e-12, Math.Abs((SecondsOf(samples) * rateHz / samples) - 1)),
                    total % samples != 0 || (double)total / samples * (TimeKeepingBytes + longest) > affordableBytes,
                    Math.Abs(Math.Log(samples / rateHz))
                )
            );
        (Seconds, Count) = (SecondsOf(Samples), (total + Samples - 1) / Samples);
        PaddingSamples = (Count * Samples) - total;

        // Onsets follow the rate that readers will derive, which may differ in its last digits.
        IEnumerable<Marker> markers =
            PaddingSamples == 0
                ? recording.Markers
                : recording.Markers.Append(new Marker(total, EdfHeader.PaddingLabel, PaddingSamples));
        _annotations = new(markers.Select(marker => Encode(marker, Samples / Seconds)));

        // Filled in order, each record takes at least its share before one more annotation no longer fits.
        long share = (_annotations.Sum(bytes => (long)bytes.Length) + Count - 1) / Count;
        AnnotationSamples = (int)(
            (
                TimeKeepingBytes
                + share
                + _annotations.Select(bytes => bytes.Length).DefaultIfEmpty().Max()
                + sampleBytes
                - 1
            ) / sampleBytes
        );

        double SecondsOf(int samples) => Math.Max(1e-6, EdfScale.Shorten(samples / rateHz, MidpointRounding.ToEven));
    }

    public int Samples { get; }

    public double Seconds { get; }

    public long Count { get; }

    public long PaddingSamples { get; }

    public int AnnotationSamples { get; }

    /// <summary>Fills the annotation signal of the next record.</summary>
    public void Annotate(long record, Span<byte> bytes)
    {
        bytes.Clear();
        int length = TextFile.Utf8NoBom.GetBytes($"+{EdfScale.Text(record * Seconds)}\x14\x14\0", bytes);
        while (_annotations.TryPeek(out byte[]? next) && next.AsSpan().TryCopyTo(bytes[length..]))
        {
            length += _annotations.Dequeue().Length;
        }
    }

    private static byte[] Encode(Marker marker, double rateHz)
    {
        string duration =
            marker.DurationSamples > 0 ? (char)EdfAnnotations.BeforeDuration + Time(marker.DurationSamples) : "";
        return TextFile.Utf8NoBom.GetBytes(
            $"+{Time(marker.Sample)}{duration}\u0014{ControlPictures.Encode(marker.Label)}\u0014\0"
        );

        string Time(long samples) => (samples / rateHz).ToString("0.#########", CultureInfo.InvariantCulture);
    }
}
