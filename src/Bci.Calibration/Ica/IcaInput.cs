using System.Numerics.Tensors;
using Bci.Calibration.Training;
using Bci.Core;
using Bci.Core.Signals;

namespace Bci.Calibration.Ica;

/// <summary>The chosen channels of a whole recording, ready for ICA.</summary>
/// <param name="Samples">[sample, channel], µV.</param>
/// <param name="DriftShare">The share of the variance that lies below 1 Hz and was not removed.</param>
internal sealed record IcaInput(string[] Channels, double SampleRateHz, float[] Samples, double DriftShare)
{
    private const double DriftHz = 1;

    /// <param name="channelNames">Empty for every EEG channel.</param>
    /// <param name="highPassHz">The edge of a causal fourth-order filter, if any.</param>
    public static IcaInput Read(
        IRecording recording,
        IReadOnlyList<string> channelNames,
        double? highPassHz,
        CancellationToken cancellation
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

        float[] samples = recording.ReadAll(picked, cancellation);

        // Without a high-pass, a copy is filtered to measure the drift.
        float[] filtered = highPassHz is null ? [.. samples] : samples;
        double edgeHz = highPassHz ?? Math.Min(DriftHz, signal.SampleRateHz / 100);
        HighPass(filtered, picked.Length, edgeHz, recording);
        double driftShare = 1 - (Variance(filtered, picked.Length) / Variance(samples, picked.Length));
        return new IcaInput([.. picked.Select(i => signal.Channels[i].Name)], signal.SampleRateHz, samples, driftShare);
    }

    /// <summary>Summed over the channels, µV².</summary>
    public static double Variance(float[] samples, int channels)
    {
        double[] sums = new double[channels];
        double[] row = new double[channels];
        double squares = 0;
        double count = 0;
        for (int start = 0; start < samples.Length; start += channels)
        {
            TensorPrimitives.ConvertTruncating<float, double>(samples.AsSpan(start, channels), row);
            double square = TensorPrimitives.SumOfSquares<double>(row);
            if (double.IsFinite(square))
            {
                squares += square;
                count++;
                TensorPrimitives.Add<double>(sums, row, sums);
            }
        }

        return (squares - (TensorPrimitives.SumOfSquares<double>(sums) / count)) / count;
    }

    // The filter starts afresh after a gap or a missing value.
    private static void HighPass(float[] samples, int channels, double edgeHz, IRecording recording)
    {
        var filter = new IirFilter(Butterworth.HighPass(4, edgeHz, recording.Signal.SampleRateHz), channels);
        HashSet<long> gaps = [.. recording.Markers.Where(marker => marker.IsGap).Select(marker => marker.Sample)];
        double[] row = new double[channels];
        bool running = false;
        for (int sample = 0; sample < samples.Length / channels; sample++)
        {
            Span<float> values = samples.AsSpan(sample * channels, channels);
            TensorPrimitives.ConvertTruncating<float, double>(values, row);
            if (!running || gaps.Contains(sample))
            {
                filter.Prime(row);
            }

            running = TensorPrimitives.IsFiniteAll<float>(values);
            filter.Process(row);
            TensorPrimitives.ConvertTruncating<double, float>(row, values);
        }
    }
}
