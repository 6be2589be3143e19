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
        return picked.Length > 0
            ? picked
            : throw new BadInputException($"'{Name}' has no EEG channel. Name the channels to use with --channels.");
    }

    public string[] NamesOf(IEnumerable<int> channels) =>
        [.. channels.Select(channel => Signal.Channels[channel].Name)];

    /// <summary>Whether a channel never takes a second finite value.</summary>
    public bool IsFlat(int channel) =>
        !Enumerable
            .Range(0, Length)
            .Select(sample => Samples[(sample * Width) + channel])
            .Where(float.IsFinite)
            .Distinct()
            .Skip(1)
            .Any();

    public int SamplesIn(double seconds) =>
        (int)Math.Clamp(Math.Round(seconds * RateHz), int.MinValue / 4, int.MaxValue / 4);

    /// <summary>The parts between gaps.</summary>
    public IEnumerable<(int Start, int End)> Stretches() => _gaps.Prepend(0).Zip(_gaps.Append(Length));

    /// <summary>The starts of epochs that lie <paramref name="step"/> apart and span no gap.</summary>
    public IEnumerable<int> EpochStarts(int length, int step) =>
        Stretches()
            .Where(part => part.End - part.Start >= length)
            .SelectMany(part =>
                Enumerable.Range(0, ((part.End - part.Start - length) / step) + 1).Select(i => part.Start + (i * step))
            );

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

        double[] values = new double[(length + (2 * margin)) * channels.Length];
        for (int sample = start - margin, at = 0; sample < start + length + margin; sample++)
        {
            int source = Math.Clamp(
                sample < first ? (2 * first) - sample
                    : sample >= end ? (2 * (end - 1)) - sample
                    : sample,
                first,
                end - 1
            );
            foreach (int channel in channels)
            {
                values[at++] = Samples[(source * Width) + channel];
            }
        }

        return TensorPrimitives.IsFiniteAll<double>(values)
            ? CreateMatrix.Dense(channels.Length, length + (2 * margin), values)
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
}
