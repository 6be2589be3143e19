using System.Numerics.Tensors;
using Bci.Calibration.Storage;
using Bci.Calibration.Training;
using Bci.Core;
using Bci.Core.Scoring;
using Bci.Core.Signals;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Functional;

/// <summary>A whole recording at hand, for methods that cut it into epochs.</summary>
/// <param name="Samples">[sample, channel], µV.</param>
internal sealed record LoadedRecording(
    string Name,
    SignalInfo Signal,
    SampleStore Samples,
    IReadOnlyList<Marker> Markers
)
{
    // Samples are counted in 32 bits, with room for sums. Reading refuses more.
    private const int MostSamples = int.MaxValue / 4;
    private const int BlockValues = 1 << 14;

    private readonly int[] _gaps = [.. Markers.Where(marker => marker.IsGap).Select(marker => (int)marker.Sample)];
    private readonly long[] _voids =
    [
        .. Markers.Where(marker => marker.Label == Marker.VoidLabel).Select(marker => marker.Sample),
    ];

    public int Width => Signal.Channels.Count;

    public int Length => (int)(Samples.Length / Width);

    public double RateHz => Signal.SampleRateHz;

    /// <summary>Reads it into memory.</summary>
    public static LoadedRecording Read(IRecording recording, CancellationToken cancellation)
    {
        var samples = new SampleStore(recording.ReadAll(channels: null, cancellation));
        return new LoadedRecording(recording.Name, recording.Signal, samples, recording.Markers);
    }

    /// <summary>Reads a long one into a temporary file instead. That suits methods that make few passes.</summary>
    public static LoadedRecording Spool(IRecording recording, CancellationToken cancellation)
    {
        long values = recording.SampleCount * recording.Signal.Channels.Count;
        if (recording.SampleCount > MostSamples || ScratchFile.IfLarge(values) is not { } file)
        {
            return Read(recording, cancellation);
        }

        long filled = 0;
        recording.Stream(Append, onGap: () => { }, cancellation);
        return new LoadedRecording(recording.Name, recording.Signal, new SampleStore(file, filled), recording.Markers);

        void Append(ReadOnlySpan<float> block)
        {
            file.Write(filled, block);
            filled += block.Length;
        }
    }

    public IRecording ToRecording() => new StoredRecording(Name, Signal, Samples, Markers);

    /// <summary>[sample, channel].</summary>
    public ReadOnlySpan<float> Rows(int start, int count) => Samples.Read((long)start * Width, count * Width);

    /// <param name="rows">[sample, channel].</param>
    public void Replace(int start, ReadOnlySpan<float> rows) => Samples.Write((long)start * Width, rows);

    /// <summary>Cuts the samples from one to before another into blocks that are cheap to read.</summary>
    public IEnumerable<(int Start, int Count)> Blocks(int start, int end)
    {
        int blockSamples = Math.Max(1, BlockValues / Width);
        for (; start < end; start += blockSamples)
        {
            yield return (start, Math.Min(blockSamples, end - start));
        }
    }

    /// <summary>One channel, from one sample to before another.</summary>
    public IEnumerable<float> Column(int channel, int start, int end)
    {
        foreach ((int first, int count) in Blocks(start, end))
        {
            float[] rows = Rows(first, count).ToArray();
            for (int at = channel; at < rows.Length; at += Width)
            {
                yield return rows[at];
            }
        }
    }

    /// <summary>The named channels or, with no names, every EEG channel.</summary>
    public int[] Locate(IReadOnlyList<string>? names)
    {
        int[] picked = names is { Count: > 0 }
            ? [.. ChannelNames.Locate(names, Signal, $"'{Name}'").Distinct()]
            : Signal.IndicesOf(ChannelKind.Eeg);
        if (picked.Length == 0)
        {
            throw new BadInputException($"'{Name}' has no EEG channel. Name the channels to use with --channels.");
        }

        return picked;
    }

    public string[] NamesOf(IEnumerable<int> channels) =>
        [.. channels.Select(channel => Signal.Channels[channel].Name)];

    /// <summary>Whether a channel never takes a second finite value.</summary>
    public bool IsFlat(int channel) => !Column(channel, 0, Length).Where(float.IsFinite).Distinct().Skip(1).Any();

    public int SamplesIn(double seconds) =>
        (int)Math.Clamp(Math.Round(seconds * RateHz), int.MinValue / 4, int.MaxValue / 4);

    /// <summary>The parts between gaps.</summary>
    public IEnumerable<(int Start, int End)> Stretches() => _gaps.Prepend(0).Zip(_gaps.Append(Length));

    /// <summary>The starts of epochs that lie <paramref name="step"/> apart and span no gap.</summary>
    public IEnumerable<int> EpochStarts(int length, int step)
    {
        foreach ((int first, int end) in Stretches().Where(part => part.End - part.Start >= length))
        {
            int count = ((end - first - length) / step) + 1;
            for (int i = 0; i < count; i++)
            {
                yield return first + (i * step);
            }
        }
    }

    /// <summary>[channel, sample]; null if a gap, an end of the recording or a missing value falls within it.</summary>
    /// <param name="margin">
    /// Further samples on both sides: real ones where there are any, otherwise the mirror image.
    /// </param>
    public Matrix<double>? Epoch(int start, int length, int[] channels, int margin = 0)
    {
        (int first, int end) = Stretches().FirstOrDefault(part => part.Start <= start && start + length <= part.End);
        if (end == 0)
        {
            return null;
        }

        int samples = length + (2 * margin);
        int from = Math.Max(first, start - margin);
        int to = Math.Min(end, start + length + margin);
        ReadOnlySpan<float> rows = Rows(from, to - from);
        double[] values = new double[samples * channels.Length];
        for (int n = 0; n < samples; n++)
        {
            int source = Reflect(start - margin + n, first, end - 1) - from;
            for (int c = 0; c < channels.Length; c++)
            {
                values[(n * channels.Length) + c] = rows[(source * Width) + channels[c]];
            }
        }

        return TensorPrimitives.IsFiniteAll<double>(values)
            ? CreateMatrix.Dense(channels.Length, samples, values)
            : null;
    }

    /// <summary>Whether a fault in a cued run was marked within the imagery that follows a cue.</summary>
    public bool IsVoid(int cueSample) =>
        Array.Exists(_voids, sample => sample > cueSample && sample < cueSample + (long)(Trial.EndSeconds * RateHz));

    /// <summary>The cues of some classes in order of time, each with the number of its class.</summary>
    public IEnumerable<(int Sample, int Label)> CuesOf(IReadOnlyList<ClassCue> classes) =>
        Markers
            .Select(marker => ((int)marker.Sample, Label: CueSchedule.ClassOf(marker.Label, classes)))
            .Where(cue => cue.Label >= 0)
            .Distinct();

    /// <summary>Mirrors a sample that lies outside a stretch at the nearer end, once.</summary>
    private static int Reflect(int sample, int first, int last)
    {
        int nearest = Math.Clamp(sample, first, last);
        return Math.Clamp((2 * nearest) - sample, first, last);
    }
}
