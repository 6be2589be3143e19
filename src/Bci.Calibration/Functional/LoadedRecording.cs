using System.Numerics.Tensors;
using Bci.Calibration.Training;
using Bci.Core;
using Bci.Core.Scoring;
using Bci.Core.Signals;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Functional;

/// <summary>A whole recording in memory, for methods that cut it into epochs.</summary>
/// <param name="Samples">[sample, channel], µV.</param>
internal sealed record LoadedRecording(string Name, SignalInfo Signal, float[] Samples, IReadOnlyList<Marker> Markers)
{
    private readonly int[] _gaps = [.. Markers.Where(marker => marker.IsGap).Select(marker => (int)marker.Sample)];
    private readonly long[] _voids =
    [
        .. Markers.Where(marker => marker.Label == Marker.VoidLabel).Select(marker => marker.Sample),
    ];

    public int Width => Signal.Channels.Count;

    public int Length => Samples.Length / Width;

    public double RateHz => Signal.SampleRateHz;

    public static LoadedRecording Read(IRecording recording, CancellationToken cancellation) =>
        new(recording.Name, recording.Signal, recording.ReadAll(channels: null, cancellation), recording.Markers);

    public MemoryRecording ToRecording() => new(Name, Signal, Samples, Markers);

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
    public bool IsFlat(int channel)
    {
        float? first = null;
        for (int at = channel; at < Samples.Length; at += Width)
        {
            if (!float.IsFinite(Samples[at]))
            {
                continue;
            }

            first ??= Samples[at];
            if (Samples[at] != first)
            {
                return false;
            }
        }

        return true;
    }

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
        double[] values = new double[samples * channels.Length];
        for (int n = 0; n < samples; n++)
        {
            int source = Reflect(start - margin + n, first, end - 1);
            for (int c = 0; c < channels.Length; c++)
            {
                values[(n * channels.Length) + c] = Samples[(source * Width) + channels[c]];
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
