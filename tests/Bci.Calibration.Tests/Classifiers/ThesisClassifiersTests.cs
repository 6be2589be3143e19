using System.Text.Json.Nodes;
using Bci.Calibration.Classifiers;
using Bci.Calibration.Networks;
using Bci.Calibration.Pipelines;

namespace Bci.Calibration.Tests.Classifiers;

public class ThesisClassifiersTests
{
    private static readonly JsonNode Peer = JsonNode.Parse(
        File.ReadAllText(
            TestEnvironment.Repository("tests", "Bci.Calibration.Tests", "Classifiers", "scikit-learn.json")
        )
    )!;

    private static readonly Dictionary<string, IClassifierTrainer> AsThePeerWasSet = new()
    {
        ["lda"] = new Lda(Shrinkage: 0),
        ["lr-none"] = new LogisticRegression(double.PositiveInfinity),
        ["lr-l2"] = new LogisticRegression(0.05),
        ["lr-l1"] = new SparseLogisticRegression(0.05),
        ["nb"] = new NaiveBayes(),
        ["svm-linear"] = new Svm(KernelKind.Linear, 0.5, Calibrated: true),
        ["svm-rbf"] = new Svm(KernelKind.Rbf, 4, 0.1, Calibrated: true),
        ["svm-poly"] = new Svm(KernelKind.Polynomial, 0.1, 0.2, Degree: 3, Calibrated: true),
        ["svm-sigmoid"] = new Svm(KernelKind.Sigmoid, 4, 0.01, Calibrated: true),
        ["mlp"] = new Mlp([10], Nonlinearity.Relu),
        ["rf"] = new Forest(40, 3, Extreme: false),
        ["et"] = new Forest(40, 5, Extreme: true),
    };

    public static TheoryData<string> Twelve => [.. AsThePeerWasSet.Keys];

    public static TheoryData<string> Tuned => [.. ThesisClassifiers.Table.Select(entry => entry.Name)];

    [Theory, MemberData(nameof(Twelve))]
    public void Fit_TwoOrThreeClasses_AgreesWithScikitLearnAndOnnxRuntime(string name)
    {
        foreach (int classes in new[] { 2, 3 })
        {
            Examples test = Clouds.Draw(1200, classes, state: 2);
            ITrainedClassifier trained = new Standardised(AsThePeerWasSet[name]).Fit(
                Clouds.Draw(240, classes, state: 1),
                new FitContext()
            );
            trained.AssertOnnxRuntimeAgrees(test);

            // Those with a random start can agree only as well as two seeds do.
            JsonNode expected = Peer[$"{name} {classes}"]!;
            bool convex = name is not ("mlp" or "rf" or "et");
            Assert.Equal((double)expected["accuracy"]!, trained.Accuracy(test), convex ? 0.002 : 0.03);
            if (convex)
            {
                Assert.All(expected["probabilities"]!.AsArray().Zip(trained.Probabilities(test)), pair =>
                    Assert.Equal((double)pair.First!, pair.Second, 1e-3)
                );
            }
        }
    }

    [Theory, MemberData(nameof(Tuned))]
    public void Fit_SelectedAndTunedWithAConstantFeatureAndOffsets_LearnsAndExports(string name)
    {
        static float[] OddRow(float[] row) => [7, .. row[..4].Select(value => 5 + (value / 3))];
        static Examples Odd(Examples examples) => examples with { Features = [.. examples.Features.Select(OddRow)] };
        Examples test = Odd(Clouds.Draw(600, 3, state: 2));
        ITrainedClassifier trained = ThesisClassifiers
            .WithSelection(Trainer(name))
            .Fit(Odd(Clouds.Draw(120, 3, state: 1)), new FitContext());

        // Guessing stays under 0.37, and the best possible is about 0.73.
        Assert.InRange(trained.Accuracy(test), 0.5, 0.8);
        trained.AssertOnnxRuntimeAgrees(test);
    }

    [Theory, MemberData(nameof(Tuned))]
    public void Fit_TwoTrialsAClassOrOnlyConstants_StillGivesProbabilities(string name)
    {
        Examples few = Clouds.Draw(4, 2, state: 1);
        Examples flat = Clouds.Draw(12, 2, state: 1) with { Features = [.. Enumerable.Repeat(new float[6], 12)] };
        Trainer(name).Fit(few, new FitContext()).AssertOnnxRuntimeAgrees(few);
        Trainer(name).Fit(flat, new FitContext()).AssertOnnxRuntimeAgrees(flat);
    }

    [Theory, MemberData(nameof(Twelve))]
    public void Fit_LightRowsWithTheOppositeLabels_FollowsTheHeavyOnes(string name)
    {
        Examples clouds = Clouds.Draw(480, 2, state: 1);
        Examples mixed = clouds with
        {
            Labels = [.. clouds.Labels.Select((label, row) => row % 3 == 0 ? label : 1 - label)],
            Weights = [.. clouds.Trials.Select(row => row % 3 == 0 ? 1 : 0.02f)],
        };
        Assert.InRange(
            AsThePeerWasSet[name].Fit(mixed, new FitContext()).Accuracy(Clouds.Draw(600, 2, state: 2)),
            0.65,
            0.9
        );
    }

    [Theory]
    [InlineData(29), InlineData(31), InlineData(35)]
    public void Fit_SvmAtATinyCostWithUnevenFolds_StillTellsTheClassesApart(int trials) =>
        Assert.InRange(
            new Svm(KernelKind.Linear, 0.001, Calibrated: true)
                .Fit(Clouds.Draw(trials, 2, state: 1), new FitContext())
                .Accuracy(Clouds.Draw(600, 2, state: 2)),
            0.7,
            0.9
        );

    [Fact]
    public void Fit_StrongL1Penalty_LeavesOutTheNoise()
    {
        var trained = (LinearClassifier)
            new SparseLogisticRegression(0.05).Fit(Clouds.Draw(240, 2, state: 1), new FitContext());
        Assert.Equal([true, true, false, false, false, false], trained.Weights[..6].Select(weight => weight != 0));
    }

    [Fact]
    public void Select_TwoTellingFeaturesOfSix_TakesThemFirst() =>
        Assert.Equal(
            [0, 1],
            new WrapperSelection(new Lda(), new Lda())
                .Select(Clouds.Draw(400, 2, state: 1), new FitContext())[..2]
                .Order()
        );

    [Fact]
    public void Choose_ClassesByTheSignOfAProduct_TakesTheEvenDegree()
    {
        Examples clouds = Clouds.Draw(200, 2, state: 1);
        var search = new GridSearch<Svm>([
            .. Enumerable.Range(1, 3).Select(degree => new Svm(KernelKind.Polynomial, 1, 0.3, degree)),
        ]);
        Examples bySign = clouds with { Labels = [.. clouds.Features.Select(row => row[4] * row[5] > 0 ? 1 : 0)] };

        Assert.Equal(2, search.Choose(bySign, new FitContext()).Degree);
    }

    [Fact]
    public void Kappa_NoiseCopiedIntoTenWindowsATrial_StaysAtChanceForAClassifierThatMemorises()
    {
        Examples trials = Clouds.Draw(72, 2, state: 1);
        Examples windows = (trials with { Features = [.. trials.Features.Select(row => row[2..])] }).Subset([
            .. Enumerable.Range(0, 720).Select(row => row / 10),
        ]);

        // Splitting by window would score 1. With 72 trials, kappa has a deviation of 0.12.
        Assert.InRange(new FoldScore(windows).Kappa(new Svm(KernelKind.Rbf, 100, 2), new FitContext()), -0.3, 0.3);
    }

    private static IClassifierTrainer Trainer(string name) =>
        ThesisClassifiers.Table.Single(entry => entry.Name == name).Trainer;
}
