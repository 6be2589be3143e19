using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Scoring;
using Bci.Core.Signals;

namespace Bci.Calibration.Validation;

/// <summary>Sets, from held-out decisions, how sure the model may claim to be and how sure it must be to act.</summary>
/// <remarks>Neither changes which class a trial is taken for, so the cross-validated accuracy owes nothing to them.</remarks>
internal sealed class RuleFit(IReadOnlyList<HeldOutFold> folds, int classCount)
{
    private const double LeastSharpness = 0.01,
        MostSharpness = 30;

    // Rest on another run is less quiet than the rest that the threshold was fitted on.
    private const double Margin = 0.9;

    /// <summary>The factor on log-probabilities with which a decision's probability is the share of such decisions that are right.</summary>
    public double Sharpness(DecisionSpec spec)
    {
        (int Label, double[] Evidence)[] decisions =
        [
            .. TrialEvidence(spec, 1)
                .SelectMany(trial =>
                    trial.Evidence.Where((_, i) => i % 4 == 0).Select(evidence => (trial.Label, evidence))
                ),
        ];

        // Platt's targets: even a perfect score on n trials leaves one chance in n + 2 of being wrong.
        double doubt = classCount / (folds.Sum(fold => fold.Schedule.Trials.Count) + 2.0 * classCount);
        double Slope(double sharpness) =>
            decisions.Sum(decision =>
            {
                double total = 0,
                    expected = 0,
                    top = decision.Evidence.Max();
                foreach (double evidence in decision.Evidence)
                {
                    double weight = Math.Exp(sharpness * (evidence - top));
                    (total, expected) = (total + weight, expected + (weight * evidence));
                }

                return (expected / total) - ((1 - doubt) * decision.Evidence[decision.Label]);
            });
        return Math.Exp(Bisect(Math.Log(LeastSharpness), Math.Log(MostSharpness), log => Slope(Math.Exp(log)) > 0));
    }

    /// <summary>The lowest threshold that keeps to a rate of false activations.</summary>
    /// <remarks>Without rest, the scatter of each class's decisions around their mean stands in for it. That lets about twice the rate through; a margin that cured it left almost no commands.</remarks>
    public double Threshold(DecisionSpec spec, double sharpness, double perMinute)
    {
        double[][][] stretches = folds.Any(fold => fold.Schedule.Rests.Count > 0)
            ?
            [
                .. folds.SelectMany(fold =>
                    Evidence(
                        fold,
                        fold.Schedule.Rests.Select(rest => fold.Schedule.Scored(rest, fold.WindowSeconds)),
                        spec,
                        sharpness
                    )
                ),
            ]
            :
            [
                .. TrialEvidence(spec, sharpness)
                    .GroupBy(trial => trial.Label)
                    .SelectMany(ofClass => Centred([.. ofClass.Select(trial => trial.Evidence)])),
            ];
        (int Class, double Probability)[][] leaders =
        [
            .. stretches.Select(stretch => stretch.Select(Leader).ToArray()),
        ];
        double allowed = Math.Max(
            0,
            (Margin * perMinute * leaders.Sum(stretch => stretch.Length) * Hop.Seconds / 60) - 1
        );
        double lowest = (1.0 / classCount) + 0.1;
        return 1
            - Math.Exp(
                -Bisect(-Math.Log(1 - lowest), -Math.Log(1e-5), log =>
                    leaders.Sum(stretch => Activations(stretch, 1 - Math.Exp(-log))) <= allowed
                )
            );
    }

    public Scorecard Score(DecisionSpec spec, double sharpness)
    {
        var card = new Scorecard(classCount);
        foreach (HeldOutFold fold in folds)
        {
            card.Add(fold.Run.Name, fold.Schedule, fold.Decide(spec, sharpness, classCount), fold.WindowSeconds);
        }

        return card;
    }

    private static double Bisect(double low, double high, Func<double, bool> isHighEnough)
    {
        for (int step = 0; step < 14; step++)
        {
            double middle = (low + high) / 2;
            (low, high) = isHighEnough(middle) ? (low, middle) : (middle, high);
        }

        return high;
    }

    private static (int, double) Leader(double[] evidence) =>
        evidence.Max() is var top
            ? (Array.IndexOf(evidence, top), 1 / evidence.Sum(other => Math.Exp(other - top)))
            : default;

    private static double[] Centred(Decision decision)
    {
        double[] logs = Array.ConvertAll(decision.Probabilities.ToArray(), probability =>
            Math.Log(Math.Max(probability, 1e-30))
        );
        double mean = logs.Average();
        return Array.ConvertAll(logs, log => log - mean);
    }

    private IEnumerable<double[][]> Centred(double[][][] stretches)
    {
        double[] mean =
        [
            .. Enumerable
                .Range(0, classCount)
                .Select(k =>
                    stretches.SelectMany(stretch => stretch).Select(evidence => evidence[k]).DefaultIfEmpty().Average()
                ),
        ];
        return stretches.Select(stretch =>
            Array.ConvertAll(stretch, evidence => evidence.Zip(mean, (value, centre) => value - centre).ToArray())
        );
    }

    private int Activations((int Class, double Probability)[] stretch, double threshold)
    {
        double release = DecisionRule.ReleaseBelow(threshold, classCount);
        int command = -1;
        return Scorecard.CountActivations(
            Array.ConvertAll(stretch, leader =>
                command = leader.Probability >= (leader.Class == command ? release : threshold) ? leader.Class : -1
            )
        );
    }

    private IEnumerable<(int Label, double[][] Evidence)> TrialEvidence(DecisionSpec spec, double sharpness) =>
        folds.SelectMany(fold =>
            fold.Schedule.Trials.Select(trial => trial.Label)
                .Zip(
                    Evidence(
                        fold,
                        fold.Schedule.Trials.Select(trial => fold.Schedule.Scored(trial, fold.WindowSeconds)),
                        spec,
                        sharpness
                    )
                )
        );

    // For each span, [decision][class]: the log-probabilities less their mean, of the decisions that could be commands.
    private IEnumerable<double[][]> Evidence(
        HeldOutFold fold,
        IEnumerable<(long, long)> spans,
        DecisionSpec spec,
        double sharpness
    )
    {
        List<Decision> decisions = fold.Decide(spec, sharpness, classCount);
        return spans.Select(span =>
            Scorecard
                .Within(decisions, span)
                .Where(decision => decision.State is DecisionState.Idle or DecisionState.Active)
                .Select(Centred)
                .ToArray()
        );
    }
}
