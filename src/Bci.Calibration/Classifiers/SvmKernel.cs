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

/// <summary>An SVM's kernel (Viana §4.1.1) against a fixed set of vectors.</summary>
/// <remarks>In double, because large coefficients of both signs cancel.</remarks>
internal sealed class SvmKernel(KernelKind kind, double gamma, int degree, float[][] vectors, int featureCount)
{
    /// <summary>[feature, vector].</summary>
    private readonly double[] _vectors = Transpose(vectors, featureCount);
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
                value *= gamma;
                double factor = value;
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
        string products = graph.Node("MatMul", [features, graph.Constant(_vectors, featureCount, Count)]);
        return kind switch
        {
            KernelKind.Rbf => ExportRbf(graph, features, products),
            KernelKind.Sigmoid => graph.Node("Tanh", [Scale(graph, products, gamma)]),
            KernelKind.Polynomial => ExportPolynomial(graph, products),
            _ => products,
        };
    }

    // −γ·|x − v|² = 2γ·(x·v − |v|²/2 − |x|²/2).
    private string ExportRbf(OnnxGraph graph, string features, string products)
    {
        string squares = graph.Node("Mul", [features, features]);
        string halfSquare = Scale(graph, graph.Node("ReduceSum", [squares, graph.Integers(1)]), 0.5);
        string difference = graph.Node("Sub", [products, graph.Constant(_halfSquares, Count)]);
        difference = graph.Node("Sub", [difference, halfSquare]);
        return graph.Node("Exp", [Scale(graph, difference, 2 * gamma)]);
    }

    private string ExportPolynomial(OnnxGraph graph, string products)
    {
        string factor = Scale(graph, products, gamma);
        string result = factor;
        for (int power = 1; power < degree; power++)
        {
            result = graph.Node("Mul", [result, factor]);
        }

        return result;
    }

    private static string Scale(OnnxGraph graph, string tensor, double factor) =>
        graph.Node("Mul", [tensor, graph.Constant([factor], 1)]);

    private static double[] Transpose(float[][] rows, int columns)
    {
        double[] transposed = new double[columns * rows.Length];
        for (int row = 0; row < rows.Length; row++)
        {
            for (int column = 0; column < columns; column++)
            {
                transposed[(column * rows.Length) + row] = rows[row][column];
            }
        }

        return transposed;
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
