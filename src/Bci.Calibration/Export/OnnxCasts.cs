using Onnx;

namespace Bci.Calibration.Export;

internal static class OnnxCasts
{
    public static string ToDouble(this OnnxGraph graph, string tensor) => graph.Node("Cast", [tensor], ("to", (int)TensorProto.Types.DataType.Double));

    public static string ToFloat(this OnnxGraph graph, string tensor) => graph.Node("Cast", [tensor], ("to", (int)TensorProto.Types.DataType.Float));
}
