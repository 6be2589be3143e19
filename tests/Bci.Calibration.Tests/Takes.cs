using System.Collections.Concurrent;
using Bci.Core;
using Bci.Core.Scoring;
using Bci.Runtime;
using Bci.Runtime.Simulation;

namespace Bci.Calibration.Tests;

/// <summary>A simulated recording that tests can alter and open again and again.</summary>
internal sealed record Take(SignalInfo Signal, float[] Samples, IReadOnlyList<Marker> Markers)
{
    public const int RateHz = 250;

    public int Width => Signal.Channels.Count;

    public static Take Cued(
        int seed,
        int channels = 16,
        int trialsPerClass = 12,
        string[]? classes = null,
        double rateHz = RateHz
    )
    {
        MemoryRecording recording = SimulatedSubject.Record(channels, rateHz, trialsPerClass, seed, classes);
        float[] samples = new float[recording.SampleCount * channels];
        recording.Read(samples);
        return new Take(recording.Signal, samples, recording.Markers);
    }

    public static Take Scripted(int seed, params (Imagery Imagery, int Seconds)[] script)
    {
        var subject = new SimulatedSubject(16, RateHz, seed);
        List<float> samples = [];
        foreach ((Imagery imagery, int seconds) in script)
        {
            float[] part = new float[seconds * RateHz * 16];
            subject.Imagining = imagery;
            subject.Generate(part);
            samples.AddRange(part);
        }

        return new Take(subject.Signal, [.. samples], []);
    }

    public IRecording Open() => new MemoryRecording("take", Signal, Samples, Markers);

    public int IndexOf(string channel) => Signal.Channels.ToList().FindIndex(known => known.Name == channel);

    /// <param name="change">Gets each sample and its index.</param>
    public Take With(Action<float[], int> change)
    {
        List<float> changed = [];
        foreach ((int index, float[] sample) in Samples.Chunk(Width).Index())
        {
            change(sample, index);
            changed.AddRange(sample);
        }

        return this with
        {
            Samples = [.. changed],
        };
    }

    public Take WithNoise(double deviation, Random random) =>
        this with
        {
            Samples = Array.ConvertAll(Samples, value => value + (float)(deviation * random.Gaussian())),
        };

    public Take AverageReferenced() =>
        With((sample, _) => System.Numerics.Tensors.TensorPrimitives.Subtract(sample, sample.Average(), sample));
}

internal static class Takes
{
    public static readonly ClassCue[] Hands = [new("left", "left"), new("right", "right")];
    public static readonly Take Training = Take.Cued(seed: 1, trialsPerClass: 20);
    public static readonly Take Test = Take.Cued(seed: 2);

    private static readonly ConcurrentDictionary<string, Lazy<CalibrationResult>> Results = [];

    /// <summary>The pipeline calibrated on <see cref="Training"/>, once for all tests.</summary>
    public static CalibrationResult Calibrated(string pipeline)
    {
        var options = new CalibrationOptions(Hands) { Pipeline = pipeline, RestCue = "rest" };
        var result = new Lazy<CalibrationResult>(() => Training.Calibrate(options));
        return Results.GetOrAdd(pipeline, result).Value;
    }

    public static CalibrationResult Calibrate(this Take take, CalibrationOptions options) =>
        Calibrator.Calibrate([take.Open()], options);

    public static Model Load(this CalibrationResult result) => Model.FromBytes(result.ModelBytes.ToArray());

    public static Scorecard Score(this CalibrationResult result, Take take)
    {
        using Model model = result.Load();
        return Evaluator.Evaluate([take.Open()], model.Description, model.CreateClassifier());
    }

    public static List<Decision> Decode(this CalibrationResult result, Take take, int blockSamples = 100)
    {
        using Model model = result.Load();
        BciDecoder decoder = model.CreateDecoder(take.Signal);
        List<Decision> decisions = [];
        foreach (float[] block in take.Samples.Chunk(blockSamples * take.Width))
        {
            ReadOnlySpan<float> rest = block;
            while (decoder.TryDecode(ref rest, out Decision decision))
            {
                decisions.Add(decision);
            }
        }

        return decisions;
    }

    public static IEnumerable<(long, DecisionState, float)> Log(this IEnumerable<Decision> decisions) =>
        decisions.Select(decision => (decision.Sample, decision.State, decision.Probabilities[0]));

    public static Decision[] Between(this List<Decision> decisions, double fromSeconds, double toSeconds) =>
        Scorecard.Within(decisions, ((long)(fromSeconds * Take.RateHz), (long)(toSeconds * Take.RateHz)));
}
