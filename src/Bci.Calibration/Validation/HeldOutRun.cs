using Bci.Calibration.Classifiers;
using Bci.Calibration.Training;
using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Scoring;

namespace Bci.Calibration.Validation;

/// <summary>What one fold's classifier said about one run that holds some of the fold's trials or rest.</summary>
/// <param name="Schedule">Only those trials and rest periods.</param>
/// <param name="FirstHop">The index in the run of the first hop of the arrays.</param>
/// <param name="Probabilities">[hop][class]; null where the window was not classified.</param>
/// <param name="Quality">[hop].</param>
internal sealed record HeldOutRun(
    int Fold,
    int RunIndex,
    Run Run,
    CueSchedule Schedule,
    double WindowSeconds,
    int FirstHop,
    float[]?[] Probabilities,
    DecisionState[] Quality
)
{
    public long SampleOf(int hop) => Run.Hops[FirstHop + hop].Sample;

    /// <summary>The probabilities of the trusted windows from the first held-out cue or rest on.</summary>
    public IEnumerable<float[]> TrustedWindows()
    {
        IEnumerable<long> cues = Schedule.Trials.Select(trial => trial.Sample);
        long start = cues.Concat(Schedule.Rests.Select(rest => rest.Start)).Min();
        return Probabilities
            .Where((_, hop) => Quality[hop] == DecisionState.Idle && SampleOf(hop) >= start)
            .OfType<float[]>();
    }

    /// <summary>The same, with every window's log-probabilities multiplied by a factor.</summary>
    public HeldOutRun Sharpened(double sharpness)
    {
        float[]?[] sharpened = new float[Probabilities.Length][];
        for (int hop = 0; hop < sharpened.Length; hop++)
        {
            if (Probabilities[hop] is { } probabilities)
            {
                sharpened[hop] = new float[probabilities.Length];
                SharpenedClassifier.Sharpen(probabilities, sharpness, sharpened[hop]);
            }
        }

        return this with
        {
            Probabilities = sharpened,
        };
    }

    /// <summary>The decisions that the live controller makes of these windows.</summary>
    public List<Decision> Decide(DecisionSpec spec, int classCount, Tuning? tuning = null) =>
        Decide(spec, classCount, tuning, out _);

    /// <param name="wasHeld">Whether a class was held at some time, so that adaptation would have paused.</param>
    public List<Decision> Decide(DecisionSpec spec, int classCount, Tuning? tuning, out bool wasHeld)
    {
        var controller = new Controller(spec, classCount, Schedule.SampleRateHz);
        controller.Tune(tuning ?? Tuning.None);
        var cues = new TrialCues(Schedule);
        List<Decision> decisions = new(Probabilities.Length);
        wasHeld = false;
        for (int hop = 0; hop < Probabilities.Length; hop++)
        {
            cues.Announce(SampleOf(hop), controller);
            if (Probabilities[hop] is { } probabilities)
            {
                decisions.Add(controller.Decide(SampleOf(hop), probabilities, Quality[hop]));
                wasHeld |= controller.Holding;
            }
            else if (hop > 0 && Probabilities[hop - 1] is not null)
            {
                // The smoothing does not reach across windows that were left out.
                controller.Decide(SampleOf(hop), [], DecisionState.Settling);
            }
        }

        return decisions;
    }
}
