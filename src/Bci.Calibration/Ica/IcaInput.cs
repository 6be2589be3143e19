using System.Numerics.Tensors;
using Bci.Calibration.Training;
using Bci.Core;
using Bci.Core.Signals;

namespace Bci.Calibration.Ica;

/// <summary>The chosen channels of a recording, ready for ICA. Of a long one, evenly spread pieces.</summary>
/// <param name="Samples">[sample, channel], µV.</param>
/// <param name="DriftShare">The share of the variance that lies below 1 Hz and was not removed.</param>
internal sealed record IcaInput(string[] Channels, double SampleRateHz, float[] Samples, double DriftShare)
{
    private const double DriftHz = 1;

    // A fit holds three copies. With many channels, the samples that each weight needs come before this limit.
    private const long MostValues = 20_000_000;
    private const long FewestSamplesPerWeight = 20;

    /// <summary>The parts of the recording that <see cref="Samples"/> holds.</summary>
    public EvenPieces? Pieces { get; private init; }

    /// <summary>In the whole recording: the samples with a missing value.</summary>
    public long MissingSamples { get; private init; }

    /// <summary>Says how much of the recording is used; null if all of it is.</summary>
    public string? Shortening { get; private init; }

    /// <param name="channelNames">Empty for every EEG channel.</param>
    /// <param name="highPassHz">The edge of a causal fourth-order filter, if any. It runs over all samples.</param>
    /// <param name="pieces">What to keep; by default as much as ICA of these channels needs.</param>
    public static IcaInput Read(
        IRecording recording,
        IReadOnlyList<string> channelNames,
        double? highPassHz,
        CancellationToken cancellation,
        EvenPieces? pieces = null
    )
    {
        SignalInfo signal = recording.Signal;
        int[] picked =
            channelNames.Count > 0
                ? ChannelNames.Locate(channelNames, signal, $"'{recording.Name}'")
                : signal.IndicesOf(ChannelKind.Eeg);
        if (picked.Length == 0)
        {
            throw new BadInputException(
                $"'{recording.Name}' has no EEG channel. Name the channels to decompose with --channels."
            );
        }

        if (highPassHz is { } edge && !(edge > 0 && edge < signal.SampleRateHz / 2))
        {
            throw new BadInputException(
                $"A high-pass at {edge} Hz does not fit '{recording.Name}'. "
                    + $"Choose between 0 and {signal.SampleRateHz / 2:G6} Hz; 1 Hz is usual."
            );
        }

        long mostSamples = Math.Max(MostValues / picked.Length, FewestSamplesPerWeight * picked.Length * picked.Length);
        pieces ??= new EvenPieces(recording.SampleCount, mostSamples, signal.SampleRateHz);
        return Filter(recording, picked, highPassHz, pieces, cancellation);
    }

    /// <summary>Summed over the channels, µV².</summary>
    public static double Variance(float[] samples, int channels)
    {
        var variance = new RunningVariance(channels);
        double[] row = new double[channels];
        for (int start = 0; start < samples.Length; start += channels)
        {
            TensorPrimitives.ConvertTruncating<float, double>(samples.AsSpan(start, channels), row);
            variance.Add(row);
        }

        return variance.Total;
    }

    // Without a high-pass, the filter only measures the drift. It starts afresh after a gap or a missing value.
    private static IcaInput Filter(
        IRecording recording,
        int[] picked,
        double? highPassHz,
        EvenPieces pieces,
        CancellationToken cancellation
    )
    {
        SignalInfo signal = recording.Signal;
        double edgeHz = highPassHz ?? Math.Min(DriftHz, signal.SampleRateHz / 100);
        var filter = new IirFilter(Butterworth.HighPass(4, edgeHz, signal.SampleRateHz), picked.Length);
        var rawVariance = new RunningVariance(picked.Length);
        var filteredVariance = new RunningVariance(picked.Length);
        float[] kept = WholeRecordings.Allocate(recording.Name, pieces.KeptSamples * picked.Length);
        double[] raw = new double[picked.Length];
        double[] filtered = new double[picked.Length];
        int filled = 0;
        long position = 0;
        bool running = false;
        recording.Stream(AddBlock, onGap: () => running = false, cancellation);

        string[] names = [.. picked.Select(i => signal.Channels[i].Name)];
        double driftShare = highPassHz is null ? 1 - (filteredVariance.Total / rawVariance.Total) : 0;
        bool isShortened = pieces.KeptSamples < recording.SampleCount;
        return new IcaInput(names, signal.SampleRateHz, filled == kept.Length ? kept : kept[..filled], driftShare)
        {
            Pieces = pieces,
            MissingSamples = position - rawVariance.Count,
            Shortening = isShortened ? DescribeShortening(recording, pieces) : null,
        };

        void AddBlock(ReadOnlySpan<float> block)
        {
            for (int start = 0; start < block.Length; start += signal.Channels.Count)
            {
                for (int channel = 0; channel < picked.Length; channel++)
                {
                    raw[channel] = block[start + picked[channel]];
                }

                AddSample();
            }
        }

        void AddSample()
        {
            if (!running)
            {
                filter.Prime(raw);
            }

            running = TensorPrimitives.IsFiniteAll<double>(raw);
            raw.CopyTo(filtered, 0);
            filter.Process(filtered);
            rawVariance.Add(raw);
            filteredVariance.Add(filtered);
            if (pieces.Contains(position))
            {
                double[] sample = highPassHz is null ? raw : filtered;
                TensorPrimitives.ConvertTruncating<double, float>(sample, kept.AsSpan(filled));
                filled += sample.Length;
            }

            position++;
        }
    }

    private static string DescribeShortening(IRecording recording, EvenPieces pieces)
    {
        double samplesPerMinute = 60 * recording.Signal.SampleRateHz;
        return $"ICA is fitted on {pieces.KeptSamples / samplesPerMinute:0.#} of the recording's "
            + $"{recording.SampleCount / samplesPerMinute:0.#} minutes, in evenly spread pieces.";
    }
}
