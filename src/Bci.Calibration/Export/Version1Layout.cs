using Onnx;

namespace Bci.Calibration.Export;

/// <summary>Where a linear model keeps its weights if its metadata does not say, as in files of version 1.</summary>
/// <remarks>This describes files that exist, so it must not follow changes to the export.</remarks>
internal static class Version1Layout
{
    public const string Weights = "constant0";
    public const string Bias = "constant1";

    private static readonly string[] Plain = ["Gemm", "Softmax", "Identity"];
    private static readonly string[] WithRestGate = ["Gemm", "Gemm", "Softmax", "Gather", "Mul", "Softmax", "Identity"];

    public static bool IsLinear(GraphProto? graph)
    {
        string[] operators = [.. graph?.Node.Select(node => node.OpType) ?? []];
        return operators.SequenceEqual(Plain) || operators.SequenceEqual(WithRestGate);
    }
}
