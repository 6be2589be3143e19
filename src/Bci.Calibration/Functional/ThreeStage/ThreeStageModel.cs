using Bci.Calibration.Fitting;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Functional;

/// <summary>
/// The three stages, fitted on some trials:
/// test every curve, reduce those that pass to FPCA scores, and classify with a group penalty.
/// </summary>
/// <remarks>
/// Yi §2.4 selects the curves on all trials and splits afterwards, which scores well on shuffled labels.
/// Nothing here sees another trial.
/// </remarks>
internal sealed class ThreeStageModel
{
    private const int ScoresPerCurve = 3;
    private const int InnerFolds = 5;

    private readonly BandCurves _data;
    private readonly FunctionalPca[] _reductions;
    private readonly GroupLogistic _logistic;

    public ThreeStageModel(BandCurves data, int[] trials, ThreeStageOptions options, int seed)
    {
        _data = data;
        int[] labels = [.. trials.Select(trial => data.Labels[trial])];
        int permutations = options.Test == CurveTest.Gpf ? 0 : options.PermutationsFor(data.Features.Length);
        var tests = new CurveTests(labels, permutations, seed);
        P = [.. data.Features.Select(feature => PValue(tests, options.Test, feature, trials))];
        AdjustedP = options.Correct ? CurveTests.Adjusted(P) : P;
        Kept = [.. Enumerable.Range(0, P.Length).Where(feature => AdjustedP[feature] <= options.Alpha)];
        _reductions =
        [
            .. Kept.Select(feature => new FunctionalPca(
                data.Basis,
                data.Features[feature].Coefficients.Rows(trials),
                ScoresPerCurve
            )),
        ];

        Matrix<double>[] groups = Groups(trials);
        _logistic = new GroupLogistic(groups, labels);
        if (Kept.Length == 0)
        {
            Fit = _logistic.Empty;
        }
        else if (options.PenaltyShare is { } share)
        {
            Fit = _logistic.Solve(_logistic.Empty, _ => share * _logistic.LargestLambda);
        }
        else
        {
            Fit = _logistic.Path(options.Penalty).ElementAt(BestStep(groups, labels, options.Penalty, seed));
        }
    }

    /// <summary>[feature].</summary>
    public double[] P { get; }

    public double[] AdjustedP { get; }

    /// <summary>The features that passed the test; group g of the fit belongs to entry g.</summary>
    public int[] Kept { get; }

    public GroupFit Fit { get; }

    /// <summary>The log odds of class 1.</summary>
    public double[] Predict(int[] trials) => _logistic.Predict(Fit, Groups(trials), trials.Length);

    /// <summary>The feature that enters the model first as the penalty falls.</summary>
    public int FirstToEnter(GroupPenalty penalty)
    {
        IEnumerable<int> groups = Enumerable.Range(0, Kept.Length);
        GroupFit first = _logistic.Path(penalty).First(fit => groups.Max(fit.Size) > 0);
        return Kept[groups.MaxBy(first.Size)];
    }

    private static double PValue(CurveTests tests, CurveTest test, BandCurve feature, int[] trials) =>
        test switch
        {
            CurveTest.Gpf => tests.Gpf(feature.Curves.Rows(trials)).P,
            CurveTest.T => tests.PointwiseP(feature.Curves.Rows(trials)).Min(),
            _ => tests.IntervalP(feature.Coefficients.Rows(trials)).Min(),
        };

    private static double LogLoss(double logit, int label)
    {
        double logitOfError = label == 1 ? -logit : logit;
        return Math.Log(1 + Math.Exp(Math.Min(30, logitOfError)));
    }

    // By held-out deviance; a tie goes to the emptier model.
    private static int BestStep(Matrix<double>[] groups, int[] labels, GroupPenalty penalty, int seed)
    {
        double[] deviance = new double[GroupLogistic.Shares.Length];
        foreach ((int[] train, int[] test) in FoldCutter.Shuffled(labels, InnerFolds, seed))
        {
            var inner = new GroupLogistic(
                [.. groups.Select(group => group.Rows(train))],
                [.. train.Select(trial => labels[trial])]
            );
            Matrix<double>[] heldOut = [.. groups.Select(group => group.Rows(test))];
            foreach ((int step, GroupFit fit) in inner.Path(penalty).Index())
            {
                double[] logits = inner.Predict(fit, heldOut, test.Length);
                deviance[step] += logits.Select((logit, i) => LogLoss(logit, labels[test[i]])).Sum();
            }
        }

        return Array.IndexOf(deviance, deviance.Min());
    }

    private Matrix<double>[] Groups(int[] trials) =>
        [.. Kept.Select((feature, g) => _reductions[g].Scores(_data.Features[feature].Coefficients.Rows(trials)))];
}
