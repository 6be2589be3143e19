using Bci.Core;
using Google.Protobuf;
using Onnx;

namespace Bci.Calibration.Networks;

/// <summary>Copies into a graph the weights that PyTorch puts in a second file, since a model is one file.</summary>
internal static class ExternalWeights
{
    public static void Inline(GraphProto graph, string modelPath)
    {
        foreach (TensorProto tensor in graph.Initializer)
        {
            if (tensor.DataLocation == TensorProto.Types.DataLocation.External)
            {
                Inline(tensor, modelPath);
            }
        }
    }

    private static void Inline(TensorProto tensor, string modelPath)
    {
        string? Setting(string key) => tensor.ExternalData.FirstOrDefault(entry => entry.Key == key)?.Value;
        string location = Setting("location") ?? "";
        string path = Path.Combine(Path.GetDirectoryName(modelPath) ?? "", location);
        if (location != Path.GetFileName(location) || !File.Exists(path))
        {
            throw new BadInputException(
                $"'{modelPath}' keeps its weights in '{location}', which is not a file in the same folder. "
                    + "Copy it there, or export with external_data=False."
            );
        }

        using FileStream file = File.OpenRead(path);
        long offset = long.TryParse(Setting("offset"), out long start) ? start : 0;
        long length = long.TryParse(Setting("length"), out long stated) ? stated : file.Length - offset;
        if (offset < 0 || length < 0 || length > Math.Min(file.Length - offset, Array.MaxLength))
        {
            throw new BadInputException(
                $"'{path}' is too short for the weights that '{modelPath}' expects in it. Export the network again."
            );
        }

        byte[] bytes = new byte[length];
        file.Position = offset;
        file.ReadExactly(bytes);
        tensor.RawData = ByteString.CopyFrom(bytes);
        tensor.DataLocation = TensorProto.Types.DataLocation.Default;
        tensor.ExternalData.Clear();
    }
}
