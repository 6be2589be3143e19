using System.Numerics.Tensors;
using Bci.Calibration.Export;
using MathNet.Numerics;

namespace Bci.Calibration.Classifiers;

/// <summary>A soft-margin support vector machine (Viana §4.1); with more than two classes, one for each class against the rest.</summary>
/// <param name="Cost">C, for a whole trial: its overlapping windows share it.</param>
/// <param name="Calibrated">Solves tightly, and fits Platt's sigmoid to held-out trials. A search needs only the ranking of the classes, and does without.</param>
internal sealed record Svm(KernelKind Kernel, double Cost, double Gamma = 1, int Degree = 3, bool Calibrated = false)
    : IClassifierTrainer
{
    private const int PlattFolds = 4;

    // The kernel matrix grows with the square of the rows.
    private const int MostRows = 1440;

    public ITrainedClassifier Fit(Examples examples, FitContext context)
    {
        examples = examples.Thinned(MostRows);
        var solver = new SvmSolver(KernelMatrix(examples));
        double[] rowWeights = DesignMatrix.BalancedWeights(examples);
        (double[] Weights, double Bias)[] machines =
        [
            .. Enumerable
                .Range(0, examples.ClassCount)
                .Skip(examples.ClassCount == 2 ? 1 : 0)
                .Select(k =>
                    FitOne(
                        solver,
                        examples,
                        [.. examples.Labels.Zip(rowWeights, (label, weight) => weight * (label == k ? Cost : -Cost))],
                        context
                    )
                ),
        ];
        if (machines is [var (weights, bias)])
        {
            machines = [([.. weights.Select(weight => -weight)], -bias), (weights, bias)];
        }

        // The first row stays in any case, so that no tensor is empty.
        int[] support =
        [
            .. Enumerable
                .Range(0, examples.Count)
                .Where(row => row == 0 || machines.Any(machine => machine.Weights[row] != 0)),
        ];
        return new Trained(
            new SvmKernel(
                Kernel,
                Gamma,
                Degree,
                [.. support.Select(row => examples.Features[row])],
                examples.FeatureCount
            ),
            [.. machines.SelectMany(machine => support.Select(row => machine.Weights[row]))],
            [.. machines.Select(machine => machine.Bias)]
        );
    }

    private double[][] KernelMatrix(Examples examples)
    {
        var kernel = new SvmKernel(Kernel, Gamma, Degree, examples.Features, examples.FeatureCount);
        return Array.ConvertAll(examples.Features, features =>
        {
            double[] row = new double[SvmSolver.RowLength(examples.Count)];
            kernel.Evaluate(features, row.AsSpan(0, examples.Count));
            return row;
        });
    }

    private (double[] Weights, double Bias) FitOne(
        SvmSolver solver,
        Examples examples,
        double[] bounds,
        FitContext context
    )
    {
        (double tolerance, int maxSteps) = Calibrated ? (1e-4, 200 * examples.Count) : (1e-2, 10 * examples.Count);
        (double[] coefficients, double bias, double[] decisions) = solver.Solve(bounds, tolerance, maxSteps);
        if (!Calibrated)
        {
            return (coefficients, bias);
        }

        foreach ((int[] train, int[] test) in TrialRows.Folds(examples, PlattFolds))
        {
            context.Cancellation.ThrowIfCancellationRequested();

            // Balanced anew: at a small C, one trial more in a class would move the bias to ±1 and drown the decision values.
            double[] others = new double[bounds.Length];
            foreach ((int row, double weight) in train.Zip(DesignMatrix.BalancedWeights(examples.Subset(train))))
            {
                others[row] = Math.CopySign(Cost * weight, bounds[row]);
            }

            double[] unseen = solver.Solve(others, tolerance, maxSteps).Decisions;
            Array.ForEach(test, row => decisions[row] = unseen[row]);
        }

        double usual = bounds.Average(Math.Abs);
        (double slope, double offset) = PlattScaling.Fit(decisions, [.. bounds.Select(bound => bound / usual)]);
        return ([.. coefficients.Select(coefficient => slope * coefficient)], (slope * bias) + offset);
    }

    /// <param name="weights">[class, support vector].</param>
    private sealed class Trained(SvmKernel kernel, double[] weights, double[] biases) : ITrainedClassifier
    {
        // Keeps the sum above zero far from the training data, where every machine may say no.
        private const double Floor = 1e-9;

        private readonly double[] _similarities = new double[kernel.Count];

        public void Predict(ReadOnlySpan<float> features, Span<float> probabilities)
        {
            kernel.Evaluate(features, _similarities);
            for (int k = 0; k < biases.Length; k++)
            {
                probabilities[k] = (float)(
                    SpecialFunctions.Logistic(
                        TensorPrimitives.Dot<double>(weights.AsSpan(k * kernel.Count, kernel.Count), _similarities)
                            + biases[k]
                    ) + Floor
                );
            }

            TensorPrimitives.Divide(probabilities, TensorPrimitives.Sum(probabilities), probabilities);
        }

        public string Export(OnnxGraph graph, string features)
        {
            string decisions = graph.Node(
                "Gemm",
                [
                    kernel.Export(graph, graph.ToDouble(features)),
                    graph.Constant(weights, biases.Length, kernel.Count),
                    graph.Constant(biases, biases.Length),
                ],
                ("transB", 1)
            );
            string odds = graph.Node("Add", [graph.Node("Sigmoid", [decisions]), graph.Constant([Floor], 1)]);
            return graph.ToFloat(graph.Node("Div", [odds, graph.Node("ReduceSum", [odds, graph.Integers(1)])]));
        }
    }
}
