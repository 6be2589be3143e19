namespace Bci.Runtime.Inference;

/// <summary>The convolutional layers of an EEGNet as calibration exports it, with the batch norms folded in.</summary>
/// <param name="Samples">In a window.</param>
/// <param name="Spatial">[map, channel].</param>
/// <param name="Temporal">[map, tap].</param>
/// <param name="Depthwise">[map, tap].</param>
/// <param name="Pointwise">[map, map].</param>
internal sealed record EegNetWeights(
    int Samples,
    float[] Spatial,
    LayerWeights Temporal,
    LayerWeights Depthwise,
    LayerWeights Pointwise
)
{
    public const int FirstPool = 4;
    public const int SecondPool = 8;
    public const int TemporalTaps = 64;
    public const int DepthwiseTaps = 16;

    /// <summary>How many of the graph's first nodes these layers are.</summary>
    public const int NodeCount = 10;

    private const string Operators = "Reshape MatMul Conv Elu AveragePool Conv Conv Elu AveragePool Flatten";

    public int Maps => Temporal.Bias.Length;

    public int Channels => Spatial.Length / Maps;

    public int Outputs => Maps * (Samples / FirstPool / SecondPool);

    /// <summary>The zeros before the first sample. An even kernel has one more after the last.</summary>
    public static int LeadOf(int taps) => (taps - 1) / 2;

    /// <returns>Null for any other graph.</returns>
    public static EegNetWeights? From(NodeList graph)
    {
        List<GraphNode> nodes = graph.Nodes;
        if (string.Join(' ', nodes.Take(NodeCount).Select(node => node.Operator)) != Operators)
        {
            return null;
        }

        if (Constant(node: 0, input: 1)?.Integers is not [-1, long channels, long samples])
        {
            return null;
        }

        if (Constant(node: 1, input: 0) is not { Shape: [long maps, _], Floats: { Length: > 0 } spatial })
        {
            return null;
        }

        bool settingsFit =
            IsFilter(nodes[2], maps, TemporalTaps)
            && IsPool(nodes[4], FirstPool)
            && IsFilter(nodes[5], maps, DepthwiseTaps)
            && IsPool(nodes[8], SecondPool);
        LayerWeights? temporal = Layer(node: 2, inputs: TemporalTaps);
        LayerWeights? depthwise = Layer(node: 5, inputs: DepthwiseTaps);
        LayerWeights? pointwise = Layer(node: 6, inputs: maps);
        if (!settingsFit || temporal is null || depthwise is null || pointwise is null)
        {
            return null;
        }

        bool mapsFit = temporal.Bias.Length == maps && depthwise.Bias.Length == maps && pointwise.Bias.Length == maps;
        bool fits = mapsFit && spatial.Length == maps * channels;
        return fits ? new EegNetWeights((int)samples, spatial, temporal, depthwise, pointwise) : null;

        GraphConstant? Constant(int node, int input) =>
            graph.Constants.GetValueOrDefault(nodes[node].Inputs.ElementAtOrDefault(input) ?? "");

        LayerWeights? Layer(int node, long inputs)
        {
            float[] weights = Constant(node, 1)?.Floats ?? [];
            float[] bias = Constant(node, 2)?.Floats ?? [];
            return weights.Length > 0 && weights.Length == inputs * bias.Length ? new(weights, bias) : null;
        }
    }

    private static bool IsFilter(GraphNode node, long maps, int taps) =>
        node.IsSet(("group", [maps]), ("pads", [LeadOf(taps), taps - 1 - LeadOf(taps)]));

    private static bool IsPool(GraphNode node, int size) => node.IsSet(("kernel_shape", [size]), ("strides", [size]));
}

/// <param name="Weights">[output, input].</param>
/// <param name="Bias">[output].</param>
internal sealed record LayerWeights(float[] Weights, float[] Bias)
{
    public ReadOnlySpan<float> Of(int output)
    {
        int inputs = Weights.Length / Bias.Length;
        return Weights.AsSpan(output * inputs, inputs);
    }
}
