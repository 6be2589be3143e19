using System.Numerics.Tensors;
using Bci.Calibration.Export;
using MathNet.Numerics;

namespace Bci.Calibration.Classifiers;

/// <summary>A soft-margin support vector machine (Viana §4.1); one against the rest with more classes.</summary>
/// <param name="Cost">C, for a whole trial: its overlapping windows share it.</param>
/// <param name="Calibrated">
/// Solves to a tight tolerance, and fits Platt's sigmoid to held-out trials. A grid search needs neither.
/// </param>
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
        Machine[] machines;
        if (examples.ClassCount == 2)
        {
            Machine second = FitOne(solver, examples, positiveClass: 1, context);
            machines = [second.Scaled(-1), second];
        }
        else
        {
            IEnumerable<int> labels = Enumerable.Range(0, examples.ClassCount);
            machines = [.. labels.Select(label => FitOne(solver, examples, label, context))];
        }

        int[] support = [.. Enumerable.Range(0, examples.Count).Where(IsSupportVector)];
        float[][] vectors = [.. support.Select(row => examples.Features[row])];
        List<double> weights = [];
        foreach (Machine machine in machines)
        {
            weights.AddRange(support.Select(row => machine.Coefficients[row]));
        }

        var kernel = new SvmKernel(Kernel, Gamma, Degree, vectors, examples.FeatureCount);
        return new Trained(kernel, [.. weights], [.. machines.Select(machine => machine.Bias)]);

        // The first row stays in any case, so that no tensor is empty.
        bool IsSupportVector(int row) => row == 0 || machines.Any(machine => machine.Coefficients[row] != 0);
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

    private Machine FitOne(SvmSolver solver, Examples examples, int positiveClass, FitContext context)
    {
        double[] bounds = DesignMatrix.BalancedWeights(examples);
        for (int row = 0; row < bounds.Length; row++)
        {
            bounds[row] *= examples.Labels[row] == positiveClass ? Cost : -Cost;
        }

        double tolerance = Calibrated ? 1e-4 : 1e-2;
        int maxSteps = (Calibrated ? 200 : 10) * examples.Count;
        (double[] coefficients, double bias, double[] decisions) = solver.Solve(bounds, tolerance, maxSteps);
        var machine = new Machine(coefficients, bias);
        if (!Calibrated)
        {
            return machine;
        }

        foreach ((int[] train, int[] test) in TrialRows.Folds(examples, PlattFolds))
        {
            context.Cancellation.ThrowIfCancellationRequested();
            double[] heldOut = solver.Solve(FoldBounds(examples, train, bounds), tolerance, maxSteps).Decisions;
            foreach (int row in test)
            {
                decisions[row] = heldOut[row];
            }
        }

        double meanBound = bounds.Average(Math.Abs);
        (double slope, double offset) = PlattScaling.Fit(decisions, [.. bounds.Select(bound => bound / meanBound)]);
        return machine.Scaled(slope) with { Bias = (slope * bias) + offset };
    }

    // Each fold is balanced on its own: at a small C, one trial more in a class would move the bias to ±1.
    private double[] FoldBounds(Examples examples, int[] train, double[] signs)
    {
        double[] weights = DesignMatrix.BalancedWeights(examples.Subset(train));
        double[] bounds = new double[examples.Count];
        foreach ((int row, double weight) in train.Zip(weights))
        {
            bounds[row] = Math.CopySign(Cost * weight, signs[row]);
        }

        return bounds;
    }

    /// <param name="Coefficients">[training row].</param>
    private sealed record Machine(double[] Coefficients, double Bias)
    {
        public Machine Scaled(double factor) =>
            new(Array.ConvertAll(Coefficients, coefficient => factor * coefficient), factor * Bias);
    }

    /// <param name="weights">[class, support vector].</param>
    private sealed class Trained(SvmKernel kernel, double[] weights, double[] biases) : ITrainedClassifier
    {
        // Keeps the sum above zero far from the training data, where every machine's probability may vanish.
        private const double Floor = 1e-9;

        private readonly double[] _similarities = new double[kernel.Count];

        public void Predict(ReadOnlySpan<float> features, Span<float> probabilities)
        {
            kernel.Evaluate(features, _similarities);
            for (int k = 0; k < biases.Length; k++)
            {
                Span<double> ofClass = weights.AsSpan(k * kernel.Count, kernel.Count);
                double decision = TensorPrimitives.Dot<double>(ofClass, _similarities) + biases[k];
                probabilities[k] = (float)(SpecialFunctions.Logistic(decision) + Floor);
            }

            TensorPrimitives.Divide(probabilities, TensorPrimitives.Sum(probabilities), probabilities);
        }

        public string Export(OnnxGraph graph, string features)
        {
            string similarities = kernel.Export(graph, graph.ToDouble(features));
            string matrix = graph.Constant(weights, biases.Length, kernel.Count);
            string bias = graph.Constant(biases, biases.Length);
            string decisions = graph.Node("Gemm", [similarities, matrix, bias], ("transB", 1));
            string sigmoids = graph.Node("Sigmoid", [decisions]);
            string floored = graph.Node("Add", [sigmoids, graph.Constant([Floor], 1)]);
            string sum = graph.Node("ReduceSum", [floored, graph.Integers(1)]);
            return graph.ToFloat(graph.Node("Div", [floored, sum]));
        }
    }
}
