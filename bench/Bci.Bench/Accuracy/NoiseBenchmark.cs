using Bci.Calibration;
using Bci.Calibration.Fitting;
using Bci.Core;
using Bci.Runtime.Simulation;

namespace Bci.Bench.Accuracy;

/// <summary>How often the verdict calls a recording usable whose cues have nothing to do with its signal.</summary>
/// <remarks>
/// Arguments: a pipeline; the classes, as left,right or right; trials a class; the first seed; seeds.
/// </remarks>
internal static class NoiseBenchmark
{
    private const int Channels = 8;
    private const double RateHz = 128;
    private const double CueSpacingSeconds = 4.5;

    public static object Run(string[] args)
    {
        string[] names = args[1].Split(',');
        int trialsPerClass = int.Parse(args[2], null);
        int firstSeed = int.Parse(args[3], null);
        var options = new CalibrationOptions([.. names.Select(name => new ClassCue(name, name))])
        {
            Pipeline = args[0],
            RestCue = names.Length == 1 ? "rest" : null,
            Survey = false,
        };
        string[] cues = [.. options.WithRestClass().Classes.Select(known => known.Cue)];
        var verdicts = new CalibrationSummary[int.Parse(args[4], null)];
        Cores.For(verdicts.Length, index =>
        {
            IRecording noise = Record(cues, trialsPerClass, firstSeed + index);
            verdicts[index] = Calibrator.Calibrate([noise], options).Description.Calibration!;
        });

        double mean = verdicts.Average(verdict => verdict.Accuracy);
        return new
        {
            Usable = verdicts.Average(verdict => Convert.ToInt32(verdict.Usable)),
            Accuracy = mean,
            Deviation = Math.Sqrt(verdicts.Average(verdict => Math.Pow(verdict.Accuracy - mean, 2))),
            DeviationOfGuesses = Math.Sqrt(mean * (1 - mean) / verdicts[0].Trials),
            verdicts[0].Chance,
        };
    }

    /// <summary>The simulated subject at rest, under cues in random order.</summary>
    private static MemoryRecording Record(string[] cues, int trialsPerClass, int seed)
    {
        string[] labels = [.. cues.SelectMany(cue => Enumerable.Repeat(cue, trialsPerClass))];
        new Random(seed).Shuffle(labels);
        int spacing = (int)(CueSpacingSeconds * RateHz);
        Marker[] markers = [.. labels.Select((label, index) => new Marker((index + 1L) * spacing, label))];
        var subject = new SimulatedSubject(Channels, RateHz, seed);
        float[] samples = new float[(labels.Length + 1) * spacing * Channels];
        subject.Generate(samples);
        return new MemoryRecording($"noise {seed}", subject.Signal, samples, markers);
    }
}
