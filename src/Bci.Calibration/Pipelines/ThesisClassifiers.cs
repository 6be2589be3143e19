using Bci.Calibration.Classifiers;
using Bci.Calibration.Networks;
using MathNet.Numerics;

namespace Bci.Calibration.Pipelines;

/// <summary>A classifier that searches for its settings, and a quick one of its kind for feature selection.</summary>
internal sealed record Tuned(IClassifierTrainer Search, IClassifierTrainer Proxy) : IClassifierTrainer
{
    public ITrainedClassifier Fit(Examples examples, FitContext context) => Search.Fit(examples, context);
}

/// <summary>The classifiers of Viana's Table 5.1, but for LDA, which has no settings to search.</summary>
/// <remarks>Each search space begins with its simplest setting, which therefore wins a tie.</remarks>
internal static class ThesisClassifiers
{
    private static readonly int[][] HiddenLayers =
    [
        [],
        [4],
        [6],
        [10],
        [4, 4],
        [6, 4],
        [10, 6],
    ];

    public static IReadOnlyList<(string Name, string Summary, IClassifierTrainer Trainer)> Table { get; } =
    [
        ("lr-none", "logistic regression without a penalty", new LogisticRegression(double.PositiveInfinity)),
        (
            "lr-l1",
            "logistic regression with a tuned L1 penalty",
            Tune(
                LogSpaced(20, 1000, 0.01).Select(lambda => new SparseLogisticRegression(1 / lambda)),
                new LogisticRegression(1)
            )
        ),
        (
            "lr-l2",
            "logistic regression with a tuned L2 penalty",
            Tune(
                LogSpaced(20, 1000, 0.01).Select(lambda => new LogisticRegression(1 / lambda)),
                new LogisticRegression(1)
            )
        ),
        (
            "svm-linear",
            "a tuned linear support vector machine",
            TuneSvm(KernelKind.Linear, LogSpaced(10, 0.001, 1000), [1], [1])
        ),
        (
            "svm-rbf",
            "the same with a Gaussian kernel",
            TuneSvm(KernelKind.Rbf, LogSpaced(6, 0.1, 1000), LogSpaced(5, 0.001, 0.1), [1])
        ),
        (
            "svm-poly",
            "the same with a polynomial kernel",
            TuneSvm(KernelKind.Polynomial, LogSpaced(6, 0.001, 0.1), LogSpaced(4, 0.001, 0.1), [2, 3])
        ),
        (
            "svm-sigmoid",
            "the same with a sigmoid kernel",
            TuneSvm(KernelKind.Sigmoid, LogSpaced(6, 0.1, 1000), LogSpaced(6, 0.001, 0.1), [1])
        ),
        ("nb", "Gaussian naive Bayes", new NaiveBayes()),
        (
            "mlp",
            "a tuned multilayer perceptron",
            new Tuned(new Standardised(new GridSearch<Mlp>([.. Perceptrons()])), new LogisticRegression(1))
        ),
        (
            "rf",
            "a tuned random forest",
            Tune(Forests(extreme: false, [10, 15, 25, 40], [2, 3], [false, true]), new Forest(10, 2, Extreme: false))
        ),
        (
            "et",
            "tuned extremely randomised trees",
            Tune(Forests(extreme: true, [10, 20, 30, 40], [2, 3, 5], [false]), new Forest(10, 3, Extreme: true))
        ),
    ];

    public static IClassifierTrainer WithSelection(IClassifierTrainer trainer) =>
        new WrapperSelection((trainer as Tuned)?.Proxy ?? trainer, trainer);

    private static Tuned Tune<T>(IEnumerable<T> candidates, IClassifierTrainer proxy)
        where T : IClassifierTrainer => new(new GridSearch<T>([.. candidates]), proxy);

    private static Tuned TuneSvm(KernelKind kernel, double[] costs, double[] gammas, int[] degrees)
    {
        IEnumerable<Svm> candidates =
            from cost in costs
            from gamma in gammas
            from degree in degrees
            select new Svm(kernel, cost, gamma, degree);
        var search = new GridSearch<Svm>([.. candidates], Finish: svm => svm with { Calibrated = true });
        var proxy = new Svm(kernel, Cost: 1, Gamma: 0.1);
        return new Tuned(new Standardised(search), new Standardised(proxy));
    }

    // Without a hidden layer the nonlinearity makes no difference.
    private static IEnumerable<Mlp> Perceptrons() =>
        from hidden in HiddenLayers
        from kind in new[] { Nonlinearity.Relu, Nonlinearity.Sigmoid }
        where hidden.Length > 0 || kind == Nonlinearity.Relu
        select new Mlp(hidden, kind);

    private static IEnumerable<Forest> Forests(bool extreme, int[] sizes, int[] depths, bool[] log2Features) =>
        from depth in depths
        from trees in sizes
        from log2 in log2Features
        select new Forest(trees, depth, extreme, log2);

    private static double[] LogSpaced(int count, double first, double last) =>
        Generate.LogSpaced(count, Math.Log10(first), Math.Log10(last));
}
