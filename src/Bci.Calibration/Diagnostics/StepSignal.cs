using System.Numerics;
using System.Numerics.Tensors;
using Bci.Core;
using Bci.Core.Signals;
using MathNet.Numerics.Distributions;

namespace Bci.Calibration.Diagnostics;

/// <summary>A signal in which an 11 Hz rhythm under C3 or C4 drops at once to a third at each cue.</summary>
/// <remarks>
/// The cues are "left", which weakens C4, and "right", which weakens C3, and "rest" ends each trial. Behind the rhythms
/// lie broadband sources all over the head, and a little noise of each electrode.
/// </remarks>
internal static class StepSignal
{
    /// <summary>A hop is a whole number of samples at this rate, so every cue falls on the end of one.</summary>
    public const int RateHz = 256;
    public const double UsualMicrovolts = 15;

    private const int HopSamples = RateHz / Hop.PerSecond;
    private const double RhythmHz = 11;
    private const double RemainingShare = 1.0 / 3;
    private const int Trials = 60;

    // For the adaptive stages to learn this signal.
    private const int LeadSeconds = 60;

    // Amplitudes, as shares of the signal's size.
    private const double RhythmAmplitude = 1.2;
    private const double BackgroundAmplitude = 0.4;
    private const double ElectrodeNoise = 0.1;

    // The background falls off above 10 Hz. The rhythms' phases wander, so that the two sides are not coherent.
    private const double BackgroundPole = 0.78;
    private const double PhaseStepRadians = 0.05;
    private const int BackgroundSources = 24;

    // On the unit sphere, where neighbouring 10-10 electrodes are 0.39 apart.
    private const double RhythmRadius = 0.35;
    private const double BackgroundRadius = 0.45;

    /// <summary>[side]: the cues.</summary>
    public static string[] Cues { get; } = ["left", "right"];

    /// <param name="trialSeconds">The length of each drop, and of the rest after it.</param>
    /// <param name="microvolts">About the RMS of a channel.</param>
    public static MemoryRecording Record(
        IReadOnlyList<string> channels,
        int trialSeconds,
        int seed,
        double microvolts = UsualMicrovolts
    )
    {
        var random = new Random(seed);
        int[] sides = [.. Enumerable.Range(0, Trials).Select(trial => trial % 2)];
        random.Shuffle(sides);
        int trialSamples = trialSeconds * RateHz;
        int length = (LeadSeconds * RateHz) + (Trials * ((2 * trialSamples) + HopSamples));
        float[] samples = Background(channels, length, random);

        List<Marker> markers = [];
        foreach ((int trial, int side) in sides.Index())
        {
            int cue = (LeadSeconds * RateHz) + (trial * ((2 * trialSamples) + HopSamples));
            markers.Add(new Marker(cue, Cues[side], trialSamples));
            markers.Add(new Marker(cue + trialSamples, "rest", trialSamples));
        }

        AddRhythm(samples, Pattern(channels, "C4"), markers.FindAll(marker => marker.Label == "left"), random);
        AddRhythm(samples, Pattern(channels, "C3"), markers.FindAll(marker => marker.Label == "right"), random);
        TensorPrimitives.Multiply(samples, (float)microvolts, samples);
        return new MemoryRecording($"step signal {seed}", SignalInfo.Eeg(RateHz, [.. channels]), samples, markers);
    }

    /// <returns>[sample, channel].</returns>
    private static float[] Background(IReadOnlyList<string> channels, int length, Random random)
    {
        float[] samples = new float[length * channels.Count];
        foreach (ref float value in samples.AsSpan())
        {
            value = (float)(ElectrodeNoise * UniformNoise(random));
        }

        double gain = BackgroundAmplitude * Math.Sqrt(1 - (BackgroundPole * BackgroundPole));
        for (int source = 0; source < BackgroundSources; source++)
        {
            // A golden-angle spiral covers the scalp evenly.
            Vector3 site = Montage.FromAngles(110 * Math.Sqrt((source + 0.5) / BackgroundSources), 137.5 * source);
            float[] pattern = Pattern(channels, site, BackgroundRadius);
            double level = 0;
            for (int sample = 0; sample < length; sample++)
            {
                level = (BackgroundPole * level) + (gain * UniformNoise(random));
                Add(samples, sample, pattern, level);
            }
        }

        return samples;
    }

    private static void AddRhythm(float[] samples, float[] pattern, List<Marker> drops, Random random)
    {
        double[] amplitudes = new double[samples.Length / pattern.Length];
        Array.Fill(amplitudes, RhythmAmplitude);
        foreach (Marker drop in drops)
        {
            Array.Fill(amplitudes, RemainingShare * RhythmAmplitude, (int)drop.Sample, (int)drop.DurationSamples);
        }

        double phase = 0;
        for (int sample = 0; sample < amplitudes.Length; sample++)
        {
            phase += Normal.Sample(random, Math.Tau * RhythmHz / RateHz, PhaseStepRadians);
            Add(samples, sample, pattern, amplitudes[sample] * Math.Sin(phase));
        }
    }

    private static void Add(float[] samples, int sample, float[] pattern, double amplitude)
    {
        Span<float> scalp = samples.AsSpan(sample * pattern.Length, pattern.Length);
        TensorPrimitives.MultiplyAdd(pattern, (float)amplitude, scalp, scalp);
    }

    // With a variance of 1.
    private static double UniformNoise(Random random) => Math.Sqrt(12) * (random.NextDouble() - 0.5);

    private static float[] Pattern(IReadOnlyList<string> channels, string site) =>
        Pattern(channels, Montage.PositionOf(site)!.Value, RhythmRadius);

    /// <summary>[channel]: a Gaussian function of the distance; 0 for a channel whose name is no site.</summary>
    private static float[] Pattern(IReadOnlyList<string> channels, Vector3 site, double radius)
    {
        float[] pattern = new float[channels.Count];
        foreach ((int channel, string name) in channels.Index())
        {
            if (Montage.PositionOf(name) is { } position)
            {
                pattern[channel] = (float)Math.Exp(-Vector3.DistanceSquared(position, site) / (2 * radius * radius));
            }
        }

        return pattern;
    }
}
