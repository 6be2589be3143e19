using Bci.Calibration.Functional;
using Bci.Core;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Tests.Functional;

public class ThreeStageTests
{
    // A quarter of the paper's 64 channels keeps this quick; 'bci reproduce contrast' has them all.
    private static readonly ThreeStageResult Result = ThreeStageClassifier.Analyse(
        [ThreeStageStudy.Record(seed: 1, channels: 16)],
        ThreeStageStudy.Options
    );

    private static BandCurves Data => Result.Data;

    [Fact]
    public void Analyse_PlantedBurst_FindsItsChannelsAndScoresHeldOutTrials()
    {
        Assert.Equal(ThreeStageStudy.Planted.Order(), Result.Shortlist(3).Order());
        Assert.InRange(Result.Auc, 0.95, 1);
    }

    [Fact]
    public void CrossValidate_ShuffledLabels_StaysAtChanceUnlessSelectionLeaks()
    {
        Assert.InRange(ThreeStageStudy.Shuffled(Data, 20, leak: false, new FitContext()), 0.4, 0.6);
        Assert.InRange(ThreeStageStudy.Shuffled(Data, 20, leak: true, new FitContext()), 0.6, 1);
    }

    [Fact]
    public void Tests_PlantedAndUnplantedCurves_KeepTheirLevelAndFindTheMoment()
    {
        var tests = new CurveTests(Data.Labels, 199, seed: 1);

        // A rate needs all 64 channels: among 52 curves, a test of exactly 5% rejects more than 8% in one data set of
        // eight.
        BandCurves all = BandCurves.Of(
            [LoadedRecording.Read(ThreeStageStudy.Record(seed: 1), default)],
            ThreeStageStudy.Options,
            [],
            default
        );
        BandCurve[] unplanted = [.. all.Features.Where(feature => !ThreeStageStudy.Planted.Contains(feature.Channel))];
        Assert.All(
            new Func<BandCurve, double>[]
            {
                f => tests.Gpf(f.Curves).P,
                f => tests.PointwiseP(f.Curves).Min(),
                f => tests.IntervalP(f.Coefficients).Min(),
            },
            p => Assert.InRange(unplanted.Average(feature => p(feature) <= 0.05 ? 1.0 : 0), 0, 0.08)
        );

        // This holds for most data sets, not all: at a level of 0.05, one curve in twenty gets a stray mark.
        Assert.All(
            all.Features.Where(curve => ThreeStageStudy.Planted.Contains(curve.Channel) && curve.Band.LowHz == 8),
            curve =>
            {
                (double from, double to) = Assert.Single(
                    ThreeStageClassifier.Moments(tests.PointwiseP(curve.Curves), all.Basis.Positions, 0.05)
                );
                Assert.InRange(from, 0.7, 1);
                Assert.InRange(to, 2, 2.3);
                Assert.InRange(tests.IntervalP(curve.Coefficients).Min(), 0, 0.05);
            }
        );
    }

    [Fact]
    public void Itp_DefaultPermutations_LetALoneCurvePassTheCorrection() =>
        Assert.InRange(
            1.0 / ((ThreeStageStudy.Options with { Test = CurveTest.Itp }).PermutationsFor(256) + 1),
            0,
            0.05 / 256
        );

    [Fact]
    public void Gpf_OneTime_HasTheFOfAnova() =>
        Assert.Equal(
            13.5,
            new CurveTests([0, 0, 0, 1, 1, 1], 0, 0).Gpf(CreateMatrix.Dense<double>(6, 1, [1, 2, 3, 4, 5, 6])).MeanF,
            1e-9
        );

    [Fact]
    public void Adjusted_FourValues_FollowsBenjaminiHochberg() =>
        Assert.Equal(
            [0.04, 0.0533, 0.0533, 0.5],
            CurveTests.Adjusted([0.01, 0.04, 0.03, 0.5]).Select(p => Math.Round(p, 4))
        );

    [Fact]
    public void Lasso_Solved_MeetsItsOptimalityConditions()
    {
        var random = new Random(2);
        Matrix<double>[] groups =
        [
            .. Enumerable.Range(0, 8).Select(_ => CreateMatrix.Dense(60, 3, (_, _) => random.Gaussian())),
        ];
        int[] labels =
        [
            .. Enumerable.Range(0, 60).Select(i => groups[0][i, 0] + groups[1][i, 2] + random.Gaussian() > 0 ? 1 : 0),
        ];
        var problem = new GroupLogistic(groups, labels);
        double lambda = 0.4 * problem.LargestLambda;
        double bound = lambda * Math.Sqrt(3);
        GroupFit fit = problem.Solve(problem.Empty, _ => lambda, tolerance: 1e-9, mostSweeps: 10_000);
        Vector<double> residual = CreateVector.DenseOfEnumerable(
            problem.Predict(fit, groups, 60).Select((logit, i) => (labels[i] - (1 / (1 + Math.Exp(-logit)))) / 60)
        );

        Assert.Equal(0, residual.Sum(), 1e-6);
        Assert.InRange(Enumerable.Range(0, 8).Count(g => fit.Size(g) > 0), 2, 7);
        Assert.All(Enumerable.Range(0, 8), g =>
            Assert.InRange(
                fit.Size(g) > 0
                    ? (
                        (residual * problem.Groups[g]) - (bound / fit.Size(g) * CreateVector.Dense(fit.Weights[g]))
                    ).L2Norm()
                    : Math.Max(0, (residual * problem.Groups[g]).L2Norm() - bound),
                0,
                1e-6
            )
        );
        Assert.All(
            problem.Solve(problem.Empty, _ => problem.LargestLambda).Weights.SelectMany(group => group),
            weight => Assert.Equal(0, weight)
        );
    }

    [Theory]
    [InlineData(GroupPenalty.Scad), InlineData(GroupPenalty.Lars)]
    public void Penalty_PlantedBurst_TakesAPlantedGroupFirst(GroupPenalty penalty)
    {
        ThreeStageOptions options = ThreeStageStudy.Options with { Penalty = penalty, Correct = false, Alpha = 0.2 };
        var model = new ThreeStageModel(Data, [.. Enumerable.Range(0, 48)], options, seed: 0);

        Assert.Contains(model.Kept, feature => !ThreeStageStudy.Planted.Contains(Data.Features[feature].Channel));
        Assert.Contains(Data.Features[model.FirstToEnter(penalty)].Channel, ThreeStageStudy.Planted);
        Assert.InRange(ThreeStageClassifier.CrossValidate(Data, options, new FitContext()).Auc, 0.95, 1);
    }

    [Fact]
    public void Analyse_TrialMarkedVoid_LeavesItOut()
    {
        var loaded = LoadedRecording.Read(ThreeStageStudy.Record(seed: 1, channels: 4), CancellationToken.None);
        Marker[] markers =
        [
            .. loaded.Markers.Append(new Marker(100, Marker.VoidLabel)).OrderBy(marker => marker.Sample),
        ];

        ThreeStageResult result = ThreeStageClassifier.Analyse(
            [new MemoryRecording("void", loaded.Signal, loaded.ToArray(), markers)],
            ThreeStageStudy.Options
        );

        Assert.Equal(47, result.Trials);
    }

    [Fact]
    public void Analyse_NothingPasses_SaysSoAndScoresAtChance()
    {
        ThreeStageResult result = ThreeStageClassifier.Analyse(
            [ThreeStageStudy.Record(seed: 1, channels: 2)],
            ThreeStageStudy.Options with
            {
                Alpha = 1e-6,
            }
        );
        Assert.Contains("intercept alone", Assert.Single(result.Warnings));
        Assert.Equal(0.5, result.Auc);
    }

    [Fact]
    public void Analyse_TooFewTrials_NamesTheLimit() =>
        Assert.Contains(
            "at least 30 of each",
            Assert
                .Throws<BadInputException>(() =>
                    ThreeStageClassifier.Analyse(
                        [ThreeStageStudy.Record(seed: 1, channels: 1)],
                        ThreeStageStudy.Options with
                        {
                            Folds = 30,
                        }
                    )
                )
                .Message
        );
}
