using Bci.Core.Numerics;
using Bci.Core.Scoring;

namespace Bci.Calibration.Validation;

/// <summary>Stands in for rest where none was marked: the trials, each less the mean evidence of its class.</summary>
/// <remarks>Real rest scatters more, so thresholds fitted on this let more false activations through.</remarks>
internal static class SurrogateRest
{
    /// <param name="trials">The held-out evidence of the same runs, [decision][class].</param>
    public static HeldOutRun[] From(
        IReadOnlyList<HeldOutRun> runs,
        List<(int Label, double[][] Evidence)> trials,
        int classCount
    )
    {
        double[][] means = new double[classCount][];
        for (int label = 0; label < classCount; label++)
        {
            double[][] rows = [.. trials.Where(trial => trial.Label == label).SelectMany(trial => trial.Evidence)];
            means[label] = new double[classCount];
            for (int k = 0; k < classCount && rows.Length > 0; k++)
            {
                means[label][k] = rows.Average(row => row[k]);
            }
        }

        return [.. runs.Select(run => Centred(run, means))];
    }

    private static HeldOutRun Centred(HeldOutRun run, double[][] means)
    {
        float[]?[] probabilities = [.. run.Probabilities];
        List<RestPeriod> rests = [];
        foreach (Trial trial in run.Schedule.Trials)
        {
            (long firstSample, long lastSample) = run.Schedule.Scored(trial, run.WindowSeconds);
            rests.Add(new RestPeriod(firstSample, lastSample + 1, FollowsRest: true));
            (int first, int end) = run.Run.HopsBetween((trial.Sample, lastSample));
            for (int hop = first - run.FirstHop; hop < end - run.FirstHop; hop++)
            {
                if (run.Probabilities[hop] is { } window)
                {
                    probabilities[hop] = Less(window, means[trial.Label]);
                }
            }
        }

        return run with
        {
            Probabilities = probabilities,
            Schedule = run.Schedule with { Trials = [], Rests = rests },
        };
    }

    private static float[] Less(float[] window, double[] meanEvidence)
    {
        double[] logits = HeldOutEvidence.CentredLogs(window);
        for (int k = 0; k < logits.Length; k++)
        {
            logits[k] -= meanEvidence[k];
        }

        float[] probabilities = new float[logits.Length];
        Softmax.ApplyToSingle(logits, probabilities);
        return probabilities;
    }
}
