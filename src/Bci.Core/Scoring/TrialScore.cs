namespace Bci.Core.Scoring;

/// <summary>How one trial went, judged on the decisions whose windows lie within its imagery, whatever their state.</summary>
/// <param name="Recording">The name of the recording that holds the trial.</param>
/// <param name="Sample">Where its cue is.</param>
/// <param name="Label">The cued class, as an index.</param>
/// <param name="MeanLogProbabilities">[class].</param>
/// <param name="FirstCommand">The class of the first active decision, or -1 if there was none.</param>
/// <param name="SecondsToCommand">From the cue to that decision.</param>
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
    public int Predicted => MeanLogProbabilities.Index().MaxBy(pair => pair.Item).Index;

    /// <param name="decisions">At least one.</param>
    internal static TrialScore From(
        string recording,
        Trial trial,
        IReadOnlyList<Decision> decisions,
        double sampleRateHz
    )
    {
        double[] mean = new double[decisions[0].Probabilities.Length];
        (int right, int command, double? seconds) = (0, -1, null);
        foreach (Decision decision in decisions)
        {
            int best = 0;
            for (int k = 0; k < mean.Length; k++)
            {
                mean[k] += Math.Log(Math.Max(decision.Probabilities[k], 1e-30)) / decisions.Count;
                best = decision.Probabilities[k] > decision.Probabilities[best] ? k : best;
            }

            right += best == trial.Label ? 1 : 0;
            if (command < 0 && decision.State == DecisionState.Active)
            {
                (command, seconds) = (decision.ClassIndex, (decision.Sample - trial.Sample) / sampleRateHz);
            }
        }

        return new TrialScore(recording, trial.Sample, trial.Label, mean, decisions.Count, right, command, seconds);
    }
}
