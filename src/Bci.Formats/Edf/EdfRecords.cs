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
        long total = recording.SampleCount;
        Samples = ChooseLength(recording, sampleBytes);
        Seconds = SecondsOf(Samples, recording.Signal.SampleRateHz);
        Count = (total + Samples - 1) / Samples;
        PaddingSamples = (Count * Samples) - total;

        // Onsets follow the rate that readers will derive, which may differ in its last digits.
        IEnumerable<Marker> markers =
            PaddingSamples == 0
                ? recording.Markers
                : recording.Markers.Append(new Marker(total, EdfHeader.PaddingLabel, PaddingSamples));
        _annotations = new(markers.Select(marker => Encode(marker, Samples / Seconds)));

        // Filled in order, each record takes at least its share before one more annotation no longer fits.
        long share = (_annotations.Sum(bytes => (long)bytes.Length) + Count - 1) / Count;
        long recordBytes = TimeKeepingBytes + share + Longest(_annotations);
        AnnotationSamples = (int)((recordBytes + sampleBytes - 1) / sampleBytes);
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

    /// <summary>
    /// The samples of a record. Best is an exact rate, then no padding, then the nearest to a second.
    /// </summary>
    private static int ChooseLength(IRecording recording, int sampleBytes)
    {
        double rateHz = recording.Signal.SampleRateHz;
        long total = recording.SampleCount;
        int channels = recording.Signal.Channels.Count;
        int annotationBytes = TimeKeepingBytes + Longest(recording.Markers.Select(marker => Encode(marker, rateHz)));
        double wanted = Math.Min(rateHz * LongestSeconds, 1 << 18);
        int mostSamples = (int)Math.Clamp(wanted, 1, Limits.RecordBytes / 16 / channels);
        double affordableBytes = Math.Max(1 << 24, total * (double)channels * sampleBytes / 4);
        return Enumerable.Range(1, mostSamples).MinBy(Costs);

        (double, bool, double) Costs(int samples)
        {
            double rateError = Math.Max(1e-12, Math.Abs((SecondsOf(samples, rateHz) * rateHz / samples) - 1));
            bool needsPadding = total % samples != 0;

            // Very short records need no padding, but their annotation bytes must not swamp the signal.
            bool wasteful = (double)total / samples * annotationBytes > affordableBytes;
            return (rateError, needsPadding || wasteful, Math.Abs(Math.Log(samples / rateHz)));
        }
    }

    /// <summary>The duration as the header can state it.</summary>
    private static double SecondsOf(int samples, double rateHz) =>
        Math.Max(1e-6, EdfScale.Shorten(samples / rateHz, MidpointRounding.ToEven));

    private static int Longest(IEnumerable<byte[]> annotations) =>
        annotations.Select(bytes => bytes.Length).DefaultIfEmpty().Max();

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
