using System.Numerics.Tensors;
using Bci.Calibration.Export;

namespace Bci.Calibration.Classifiers;

internal enum KernelKind
{
    /// <summary>x·v.</summary>
    Linear,

    /// <summary>exp(−γ·|x − v|²).</summary>
    Rbf,

    /// <summary>(γ·x·v) to the power of the degree.</summary>
    Polynomial,

    /// <summary>tanh(γ·x·v).</summary>
    Sigmoid,
}

/// <summary>An SVM's kernel (Viana §4.1.1) against a fixed set of vectors, in double because large coefficients of both signs cancel.</summary>
internal sealed class SvmKernel(KernelKind kind, double gamma, int degree, float[][] vectors, int featureCount)
{
    /// <summary>[feature, vector].</summary>
    private readonly double[] _vectors =
    [
        .. Enumerable.Range(0, featureCount).SelectMany(j => vectors.Select(vector => (double)vector[j])),
    ];
    private readonly double[] _halfSquares = [.. vectors.Select(vector => HalfSquare(vector))];

    public int Count => vectors.Length;

    /// <param name="values">Receives [vector].</param>
    public void Evaluate(ReadOnlySpan<float> features, Span<double> values)
    {
        values.Clear();
        for (int j = 0; j < features.Length; j++)
        {
            TensorPrimitives.MultiplyAdd(_vectors.AsSpan(j * Count, Count), features[j], values, values);
        }

        if (kind == KernelKind.Rbf)
        {
            TensorPrimitives.Subtract(values, _halfSquares, values);
            TensorPrimitives.Subtract(values, HalfSquare(features), values);
            TensorPrimitives.Multiply(values, 2 * gamma, values);
            TensorPrimitives.Exp<double>(values, values);
        }
        else if (kind == KernelKind.Sigmoid)
        {
            // tanh x = 2σ(2x) − 1, which unlike the vectorised tanh holds for any x.
            TensorPrimitives.Multiply(values, 2 * gamma, values);
            TensorPrimitives.Sigmoid<double>(values, values);
            TensorPrimitives.Subtract(values, 0.5, values);
            TensorPrimitives.Multiply(values, 2, values);
        }
        else if (kind == KernelKind.Polynomial)
        {
            foreach (ref double value in values)
            {
                double factor = value *= gamma;
                for (int power = 1; power < degree; power++)
                {
                    value *= factor;
                }
            }
        }
    }

    /// <summary>Maps doubles [batch, feature] to [batch, vector].</summary>
    public string Export(OnnxGraph graph, string features)
    {
        string Times(string tensor, double factor) => graph.Node("Mul", [tensor, graph.Constant([factor], 1)]);
        string products = graph.Node("MatMul", [features, graph.Constant(_vectors, featureCount, Count)]);
        if (kind == KernelKind.Rbf)
        {
            string halfSquare = Times(
                graph.Node("ReduceSum", [graph.Node("Mul", [features, features]), graph.Integers(1)]),
                0.5
            );
            return graph.Node(
                "Exp",
                [
                    Times(
                        graph.Node(
                            "Sub",
                            [graph.Node("Sub", [products, graph.Constant(_halfSquares, Count)]), halfSquare]
                        ),
                        2 * gamma
                    ),
                ]
            );
        }

        return kind switch
        {
            KernelKind.Sigmoid => graph.Node("Tanh", [Times(products, gamma)]),
            KernelKind.Polynomial => Enumerable
                .Repeat(Times(products, gamma), degree)
                .Aggregate((power, factor) => graph.Node("Mul", [power, factor])),
            _ => products,
        };
    }

    private static double HalfSquare(ReadOnlySpan<float> vector)
    {
        double sum = 0;
        foreach (double value in vector)
        {
            sum += value * value;
        }

        return sum / 2;
    }
}
