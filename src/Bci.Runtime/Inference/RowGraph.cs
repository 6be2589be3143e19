using System.Numerics.Tensors;
using Bci.Core;
using Bci.Core.Numerics;

namespace Bci.Runtime.Inference;

/// <summary>A tensor of the shape [1, width].</summary>
internal readonly record struct NamedRow(string Name, int Width);

/// <summary>Runs a graph of linear layers and a few small steps, in which every tensor is one row.</summary>
/// <remarks>
/// That covers <c>auto</c> and the linear classifiers. ONNX Runtime spends over 0.1 ms on such a graph when its caches
/// are cold, as they are in every live hop. One thread at a time; a prediction allocates nothing.
/// </remarks>
internal sealed class RowGraph : IClassifier
{
    private readonly NodeList _graph;
    private readonly Dictionary<string, float[]> _rows = [];
    private readonly List<Action> _steps = [];
    private readonly float[] _features;
    private float[] _probabilities = [];

    private RowGraph(NodeList graph, NamedRow input)
    {
        _graph = graph;
        _features = new float[input.Width];
        _rows[input.Name] = _features;
        foreach ((string name, GraphConstant constant) in graph.Constants)
        {
            bool isRow = constant.Shape is [] or [_] or [1, _];
            if (isRow && constant.Floats.Length > 0)
            {
                _rows[name] = constant.Floats;
            }
        }
    }

    /// <param name="firstNode">The nodes before it are left out.</param>
    /// <returns>Null if the graph has anything else in it.</returns>
    public static RowGraph? From(NodeList graph, int firstNode, NamedRow input, NamedRow output)
    {
        var result = new RowGraph(graph, input);
        foreach (GraphNode node in graph.Nodes[firstNode..])
        {
            if (result.AddStep(node) is not { } row)
            {
                return null;
            }

            result._rows[node.Output] = row;
        }

        result._probabilities = result._rows.GetValueOrDefault(output.Name, []);
        return result._probabilities.Length == output.Width ? result : null;
    }

    public void Predict(ReadOnlySpan<float> features, Span<float> probabilities)
    {
        features.CopyTo(_features);
        foreach (Action step in _steps)
        {
            step();
        }

        _probabilities.CopyTo(probabilities);
    }

    // log(1 + eˣ), without overflow.
    private static float Softplus(float x) => MathF.Max(x, 0) + MathF.Log(1 + MathF.Exp(-MathF.Abs(x)));

    /// <returns>The row that the step fills; null if the node is not one of ours.</returns>
    private float[]? AddStep(GraphNode node)
    {
        if (node.Inputs.Length == 0 || !_rows.TryGetValue(node.Inputs[0], out float[]? x))
        {
            return null;
        }

        bool isPlain = node.IsSet();
        bool isAlongRow = node.IsSet(("axes", [1]));
        return node.Operator switch
        {
            "Identity" => x,
            "Gemm" when node.IsSet(("transB", [1])) => AddLayer(node, x),
            "Gather" when node.IsSet(("axis", [1])) => AddPick(node, x),
            "Softmax" when isPlain => AddStep(x.Length, y => Softmax.Apply<float>(x, y)),
            "ReduceMean" when isAlongRow => AddStep(1, y => y[0] = TensorPrimitives.Sum(x) / x.Length),
            "ReduceL2" when isAlongRow => AddStep(1, y => y[0] = TensorPrimitives.Norm(x)),
            "Sqrt" => AddElementwise(x, MathF.Sqrt),
            "Log" => AddElementwise(x, MathF.Log),
            "Softplus" => AddElementwise(x, Softplus),
            "Add" => AddElementwise(node, x, (a, b) => a + b),
            "Sub" => AddElementwise(node, x, (a, b) => a - b),
            "Mul" => AddElementwise(node, x, (a, b) => a * b),
            "Div" => AddElementwise(node, x, (a, b) => a / b),
            "Pow" => AddElementwise(node, x, MathF.Pow),
            "Max" => AddElementwise(node, x, MathF.Max),
            _ => null,
        };
    }

    private float[] AddStep(int width, Action<float[]> fill)
    {
        float[] row = new float[width];
        _steps.Add(() => fill(row));
        return row;
    }

    private float[]? AddLayer(GraphNode node, float[] x)
    {
        if (node.Inputs is not [_, string weightsName, string biasName])
        {
            return null;
        }

        float[]? weights = _graph.Constants.GetValueOrDefault(weightsName)?.Floats;
        if (!_rows.TryGetValue(biasName, out float[]? bias) || weights?.Length != (long)bias.Length * x.Length)
        {
            return null;
        }

        return AddStep(bias.Length, Fill);

        void Fill(float[] y)
        {
            for (int k = 0; k < y.Length; k++)
            {
                y[k] = TensorPrimitives.Dot<float>(weights.AsSpan(k * x.Length, x.Length), x) + bias[k];
            }
        }
    }

    private float[]? AddPick(GraphNode node, float[] x)
    {
        GraphConstant? indices = _graph.Constants.GetValueOrDefault(node.Inputs[1]);
        if (indices is not { Shape: [1], Integers: [long index] } || index < 0 || index >= x.Length)
        {
            return null;
        }

        return AddStep(1, y => y[0] = x[index]);
    }

    private float[] AddElementwise(float[] x, Func<float, float> function) =>
        AddElementwise(x, x, (value, _) => function(value));

    private float[]? AddElementwise(GraphNode node, float[] x, Func<float, float, float> function)
    {
        if (node.Inputs is not [_, string name] || !_rows.TryGetValue(name, out float[]? other))
        {
            return null;
        }

        bool widthsFit = x.Length == other.Length || x.Length == 1 || other.Length == 1;
        return widthsFit ? AddElementwise(x, other, function) : null;
    }

    // A row of one value stands for a row of any width.
    private float[] AddElementwise(float[] first, float[] second, Func<float, float, float> function)
    {
        return AddStep(Math.Max(first.Length, second.Length), Fill);

        void Fill(float[] y)
        {
            for (int i = 0; i < y.Length; i++)
            {
                y[i] = function(first[Math.Min(i, first.Length - 1)], second[Math.Min(i, second.Length - 1)]);
            }
        }
    }
}
