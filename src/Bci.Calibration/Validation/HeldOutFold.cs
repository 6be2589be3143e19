using Bci.Calibration.Pipelines;
using Bci.Calibration.Training;
using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Scoring;

namespace Bci.Calibration.Validation;

/// <summary>What one fold's classifier said about one run that holds some of the fold's trials or rest.</summary>
/// <param name="Schedule">Only those trials and rest periods.</param>
/// <param name="Probabilities">[hop]; null where the window was not classified.</param>
internal sealed record HeldOutFold(
    Run Run,
    CueSchedule Schedule,
    float[]?[] Probabilities,
    DecisionState[] Quality,
    double WindowSeconds
)
{
    public static IEnumerable<HeldOutFold> Predict(TrainingSet data, FittedPipeline fitted)
    {
        foreach ((int r, Run run) in data.Runs.Index())
        {
            Trial[] trials =
            [
                .. data.HeldOut.Where(held => held.Run == r).Select(held => held.Trial).OrderBy(trial => trial.Sample),
            ];
            RestPeriod[] rests = [.. data.HeldOutRests.Where(held => held.Run == r).Select(held => held.Period)];
            if (trials.Length + rests.Length == 0)
            {
                continue;
            }

            double window = fitted.Chain.WindowSeconds;
            (long First, long Last)[] spans =
            [
                .. trials.Select(trial => run.Schedule.Scored(trial, window)),
                .. rests.Select(rest => run.Schedule.Scored(rest, window)),
            ];
            long start = fitted.Decision.BiasMemorySeconds > 0 ? 0 : spans.Min(span => span.First);
            (int first, int end) = run.HopsWithLead((start, spans.Max(span => span.Last)));
            float[]?[] probabilities = new float[run.Hops.Length][];
            for (int h = first; h < end; h++)
            {
                if (fitted.Trace.Rows[r][h] is { } features)
                {
                    fitted.Classifier.Predict(features, probabilities[h] = new float[data.Classes.Count]);
                }
            }

            yield return new HeldOutFold(
                run,
                run.Schedule with
                {
                    Trials = trials,
                    Rests = rests,
                },
                probabilities,
                fitted.Trace.Quality[r],
                window
            );
        }
    }

    /// <summary>The decisions that the live rule would have made, with the log-probabilities multiplied by <paramref name="sharpness"/>.</summary>
    public List<Decision> Decide(DecisionSpec spec, double sharpness, int classCount)
    {
        var rule = new DecisionRule(spec, classCount);
        List<Decision> decisions = [];
        Span<float> sharpened = stackalloc float[classCount];
        for (int h = 0; h < Probabilities.Length; h++)
        {
            if (Probabilities[h] is { } probabilities)
            {
                Classifiers.SharpenedClassifier.Sharpen(probabilities, sharpness, sharpened);
                decisions.Add(rule.Decide(Run.Hops[h].Sample, sharpened, Quality[h]));
            }
            else if (h > 0 && Probabilities[h - 1] is not null)
            {
                rule.Decide(Run.Hops[h].Sample, [], DecisionState.Settling);
            }
        }

        return decisions;
    }
}
