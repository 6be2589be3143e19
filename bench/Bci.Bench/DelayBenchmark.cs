using System.Globalization;
using Bci.Bench.Accuracy;
using Bci.Calibration;
using Bci.Calibration.Diagnostics;
using Bci.Core;
using Bci.Formats;
using Bci.Runtime;

namespace Bci.Bench;

/// <summary>The felt delay of a pipeline that is calibrated on one step signal and measured on another.</summary>
internal static class DelayBenchmark
{
    private const int TrialSeconds = 4;

    private static readonly string[] MotorStrip =
    [
        .. "FC5 FC3 FC1 FCz FC2 FC4 FC6 C5 C3 C1 Cz C2 C4 C6 CP5 CP3 CP1 CPz CP2 CP4 CP6".Split(' '),
    ];

    /// <param name="args">A pipeline, and any of window=SECONDS, smoothing=SECONDS and no-rest.</param>
    public static object Run(string[] args)
    {
        var flags = new Flags(args[1..]);
        var options = new CalibrationOptions([.. StepSignal.Cues.Select(cue => new ClassCue(cue, cue))])
        {
            Pipeline = args[0],
            RestCue = flags.Has("no-rest") ? null : "rest",
            WindowSeconds = flags.Number("window"),
            Survey = false,
        };
        CalibrationResult result = Calibrator.Calibrate(
            [StepSignal.Record(MotorStrip, TrialSeconds, seed: 1)],
            options
        );
        using Model model = Model.FromBytes(result.ModelBytes.ToArray());
        StepResponse? response = StepResponse.Measure(
            model.Description,
            model.CreateClassifier(),
            flags.Number("smoothing")
        );
        return new
        {
            response?.FeltDelaySeconds,
            response?.FeltDelayErrorSeconds,
            model.Description.Decision.SmoothingSeconds,
        };
    }

    /// <summary>Writes a step signal for a peer. Seed 1 calibrates, and seed 0 measures.</summary>
    /// <param name="args">The path and the seed.</param>
    public static object WriteSignal(string[] args)
    {
        int seed = int.Parse(args[1], CultureInfo.InvariantCulture);
        return new { Warnings = Recordings.Write(StepSignal.Record(MotorStrip, TrialSeconds, seed), args[0]) };
    }
}
