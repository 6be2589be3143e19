using System.Numerics.Tensors;

namespace Bci.Core.Scoring;

/// <summary>How one trial went, judged on the decisions whose windows lie within its imagery, in any state.</summary>
/// <param name="Recording">The name of the recording that holds the trial.</param>
/// <param name="Sample">Where its cue is.</param>
/// <param name="Label">The cued class, as an index.</param>
/// <param name="MeanLogProbabilities">[class].</param>
/// <param name="FirstCommand">The class of the first command 0.5 to 4.5 s after the cue, or -1.</param>
/// <param name="SecondsToCommand">From the cue to that command.</param>
public sealed record TrialScore(
    string Recording,
    long Sample,
    int Label,
    IReadOnlyList<double> MeanLogProbabilities,
    int Decisions,
    int RightDecisions,
    int FirstCommand,
    double? SecondsToCommand
)
{
    private const double LeastProbability = 1e-30;

    public int Predicted => MeanLogProbabilities.Index().MaxBy(pair => pair.Item).Index;

    /// <param name="decisions">Of the whole recording, in order of their samples.</param>
    /// <returns>Null if no decision falls within the imagery.</returns>
    internal static TrialScore? From(
        string recording,
        Trial trial,
        CueSchedule schedule,
        IReadOnlyList<Decision> decisions,
        double windowSeconds
    )
    {
        Decision[] scored = Scorecard.Within(decisions, schedule.Scored(trial, windowSeconds));
        if (scored.Length == 0)
        {
            return null;
        }

        double[] means = new double[scored[0].Probabilities.Length];
        int right = 0;
        foreach (Decision decision in scored)
        {
            for (int k = 0; k < means.Length; k++)
            {
                means[k] += Math.Log(Math.Max(decision.Probabilities[k], LeastProbability)) / scored.Length;
            }

            if (TensorPrimitives.IndexOfMax(decision.Probabilities) == trial.Label)
            {
                right++;
            }
        }

        var score = new TrialScore(recording, trial.Sample, trial.Label, means, scored.Length, right, -1, null);
        foreach (Decision decision in Scorecard.Within(decisions, schedule.Answering(trial)))
        {
            if (decision.Command >= 0)
            {
                double seconds = (decision.Sample - trial.Sample) / schedule.SampleRateHz;
                return score with { FirstCommand = decision.Command, SecondsToCommand = seconds };
            }
        }

        return score;
    }
}
