using System.Numerics.Tensors;
using Bci.Core;
using Bci.Core.Signals;

namespace Bci.Runtime.Simulation;

/// <summary>What the simulated subject imagines moving.</summary>
public enum Imagery
{
    Rest,
    Left,
    Right,
    Feet,
    Tongue,
}

/// <summary>
/// EEG from nobody: a 1/f background, occipital alpha, mu and beta rhythms that weaken opposite the imagined hand,
/// blinks, 50 Hz mains and sensor noise. The head is the same for every seed, so a model carries over from run to run.
/// </summary>
/// <remarks>One thread generates; any may set <see cref="Imagining"/>. Block size never changes the signal.</remarks>
public sealed class SimulatedSubject : IStandIn
{
    private const int BackgroundPatches = 14;
    private const double SensorNoiseMicrovolts = 1.2;
    private const double MainsMicrovolts = 3;
    private const double BlinkMicrovolts = 110;
    private const double BlinkSeconds = 0.3;

    // [imagery]: what is left of each area's rhythm.
    // Imagining feet or tongue strengthens the hand areas (Pfurtscheller's surround ERS).
    private static readonly (string Site, double[] Gains)[] MotorAreas =
    [
        ("C3", [1, 1.05, 0.35, 1.15, 1.2]),
        ("C4", [1, 0.35, 1.05, 1.15, 1.2]),
        ("Cz", [1, 1, 1, 0.3, 1.1]),
        ("C5", [1, 1, 1, 1, 0.3]),
        ("C6", [1, 1, 1, 1, 0.3]),
    ];

    private readonly List<Patch> _patches = [];
    private readonly float[] _blinkPattern;
    private readonly float[] _mainsPattern;
    private readonly double _followRate;
    private Random _random;
    private volatile Imagery _imagining;
    private double _secondsToBlink = 3;
    private long _sample;

    public SimulatedSubject(int channelCount = 16, double sampleRateHz = 250, int seed = 0)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(sampleRateHz);
        var cap = new SimulatedCap(channelCount);
        Signal = SignalInfo.Eeg(sampleRateHz, cap.Names);
        _random = new Random(seed);
        _followRate = 1 - Math.Exp(-1 / (0.2 * sampleRateHz));

        for (int i = 0; i < BackgroundPatches; i++)
        {
            // A golden-angle spiral covers the scalp evenly.
            float[] pattern = cap.PatternOf(
                Montage.FromAngles(95 * Math.Sqrt((i + 0.5) / BackgroundPatches), 137.5 * i),
                depth: 0.55f
            );
            _patches.Add(new Patch(new Background(sampleRateHz), pattern, Microvolts: 9, Gains: null));
        }

        _patches.Add(new Patch(new Rhythm(9.5, 1.5, sampleRateHz), Under("POz", 0.5f), Microvolts: 10, Gains: null));
        foreach ((string site, double[] gains) in MotorAreas)
        {
            double size = site is "C3" or "C4" ? 1 : 0.7;
            _patches.Add(new Patch(new Rhythm(11, 2, sampleRateHz), Under(site, 0.35f), 9 * size, gains));
            _patches.Add(new Patch(new Rhythm(21, 5, sampleRateHz), Under("F" + site, 0.35f), 4 * size, gains));
        }

        _blinkPattern = Under("Fpz", 0.45f);
        _mainsPattern = [.. Enumerable.Range(0, channelCount).Select(c => 0.5f + (c * 0.618f % 1))];

        float[] Under(string site, float depth) => cap.PatternOf(Montage.PositionOf(site)!.Value, depth);
    }

    public SignalInfo Signal { get; }

    /// <summary>The rhythms follow a change within about half a second.</summary>
    public Imagery Imagining
    {
        get => _imagining;
        set => _imagining = value;
    }

    /// <summary>From 0, where imagery changes nothing, to 1, which is better than nearly any person.</summary>
    public double Skill
    {
        get;
        init
        {
            ArgumentOutOfRangeException.ThrowIfNotEqual(value, Math.Clamp(value, 0, 1));
            field = value;
        }
    } = 1;

    string IStandIn.Banner => "The subject is simulated. This is nobody's EEG.";

    /// <summary>The imagery that a cue such as "left" asks for; rest for any other text.</summary>
    public static Imagery ImageryOf(string cue) =>
        Enum.GetValues<Imagery>()
            .FirstOrDefault(imagery => cue.StartsWith(imagery.ToString(), StringComparison.OrdinalIgnoreCase));

    /// <summary>
    /// Simulates a cued run in balanced random order: 3 s of lead-in, then per trial 4 s of imagery marked with its
    /// class and 4 s marked "rest".
    /// </summary>
    /// <param name="classes">Of "left", "right", "feet" and "tongue"; the first two if null.</param>
    public static MemoryRecording Record(
        int channelCount = 16,
        double sampleRateHz = 250,
        int trialsPerClass = 20,
        int seed = 0,
        IReadOnlyList<string>? classes = null
    )
    {
        var subject = new SimulatedSubject(channelCount, sampleRateHz, seed);
        string[] cues = [.. (classes ?? ["left", "right"]).SelectMany(name => Enumerable.Repeat(name, trialsPerClass))];
        new Random(seed + 1).Shuffle(cues);

        int leadIn = (int)(3 * sampleRateHz);
        int period = (int)(4 * sampleRateHz);
        float[] samples = new float[(leadIn + (2L * period * cues.Length)) * channelCount];
        subject.Generate(samples.AsSpan(0, leadIn * channelCount));
        var markers = new List<Marker>();
        foreach (string cue in cues.SelectMany(cue => new[] { cue, "rest" }))
        {
            int start = leadIn + (markers.Count * period);
            markers.Add(new Marker(start, cue, period));
            subject.Imagining = ImageryOf(cue);
            subject.Generate(samples.AsSpan(start * channelCount, period * channelCount));
        }

        return new MemoryRecording($"simulated run {seed}", subject.Signal, samples, markers);
    }

    /// <summary>Fills <paramref name="block"/> with the next whole samples: [sample, channel], µV.</summary>
    public void Generate(Span<float> block)
    {
        int channels = Signal.Channels.Count;
        int imagery = (int)_imagining;
        for (; block.Length >= channels; block = block[channels..], _sample++)
        {
            Span<float> scalp = block[..channels];
            foreach (ref float value in scalp)
            {
                value = (float)(SensorNoiseMicrovolts * SlowNoise.White(_random));
            }

            foreach (Patch patch in _patches)
            {
                double wanted = double.Lerp(1, patch.Gains?[imagery] ?? 1, Skill);
                patch.Gain += _followRate * (wanted - patch.Gain);
                Add(scalp, patch.Pattern, patch.Microvolts * patch.Gain * patch.Source.Next(_random));
            }

            Add(scalp, _blinkPattern, NextBlink());
            Add(scalp, _mainsPattern, MainsMicrovolts * Math.Sin(Math.Tau * (50 * _sample / Signal.SampleRateHz % 1)));
        }

        static void Add(Span<float> scalp, float[] pattern, double amplitude) =>
            TensorPrimitives.MultiplyAdd(pattern, (float)amplitude, scalp, scalp);
    }

    void IStandIn.Imagine(string? className) => Imagining = ImageryOf(className ?? "");

    void IStandIn.PassOver(IReadOnlyDictionary<string, int> trials) =>
        _random = new Random(_random.Next() ^ trials.Values.Sum());

    private double NextBlink()
    {
        _secondsToBlink -= 1 / Signal.SampleRateHz;
        if (_secondsToBlink < -BlinkSeconds)
        {
            _secondsToBlink = 2 + (6 * _random.NextDouble());
        }

        return _secondsToBlink > 0
            ? 0
            : BlinkMicrovolts * (1 - Math.Cos(Math.Tau * _secondsToBlink / BlinkSeconds)) / 2;
    }

    private sealed record Patch(CorticalSource Source, float[] Pattern, double Microvolts, double[]? Gains)
    {
        public double Gain { get; set; } = 1;
    }
}
