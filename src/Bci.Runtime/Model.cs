using Bci.Core;
using Bci.Core.Decoding;
using Bci.Core.Models;
using Bci.Runtime.Inference;
using Microsoft.ML.OnnxRuntime;

namespace Bci.Runtime;

/// <summary>A calibrated model, loaded from its ONNX file. Dispose it only when its decoders are done.</summary>
public sealed class Model : IDisposable
{
    private const string Remedy =
        "Make a model with 'bci calibrate', or wrap a network that was trained elsewhere with 'bci import'.";

    private readonly InferenceSession _session;
    private readonly Func<IClassifier>? _createDirect;
    private bool _disposed;

    private Model(byte[] bytes, string name, InferenceSession session)
    {
        Bytes = bytes;
        _session = session;
        if (!session.ModelMetadata.CustomMetadataMap.TryGetValue(ModelJson.MetadataKey, out string? json))
        {
            throw new BadInputException(
                $"'{name}' is an ONNX file, but not a bci model: "
                    + $"it does not say which channels, filters and classes it needs. {Remedy}"
            );
        }

        Description = ModelJson.Read(json, name);
        FeatureCount = new FeatureChain(Description.Chain, Description.Channels.Count).FeatureCount;
        int classCount = Description.Classes.Count;
        if (!IsBatchOf(session.InputMetadata, FeatureCount) || !IsBatchOf(session.OutputMetadata, classCount))
        {
            throw new BadInputException(
                $"The graph in '{name}' does not map {FeatureCount} features to {classCount} classes, "
                    + $"as its description says. {Remedy}"
            );
        }

        GraphCheck.Require(bytes, session, Description, FeatureCount, name);
        _createDirect = DirectGraph.Find(bytes, session, FeatureCount, classCount);
    }

    public ModelDescription Description { get; }

    /// <summary>The ONNX file.</summary>
    public ReadOnlyMemory<byte> Bytes { get; }

    internal int FeatureCount { get; }

    /// <param name="path">An ONNX file, or a built-in model of other people: "starter" or "starter-switch".</param>
    /// <exception cref="BadInputException">The file is missing, damaged, too new, or not a bci model.</exception>
    public static Model Load(string path)
    {
        if (File.Exists(path))
        {
            return FromBytes(File.ReadAllBytes(path), path);
        }

        if (path is "starter" or "starter-switch")
        {
            return FromBytes(Starter(path), path);
        }

        throw new BadInputException(
            $"The model '{path}' does not exist. Check the path, or make a model with 'bci calibrate'."
        );
    }

    /// <param name="name">What messages call the model.</param>
    public static Model FromBytes(byte[] bytes, string name = "model")
    {
        InferenceSession session = OnnxSessions.Open(bytes, name);
        try
        {
            return new Model(bytes, name, session);
        }
        catch
        {
            session.Dispose();
            throw;
        }
    }

    /// <summary>
    /// A new decoder that starts from the calibrated state. Several may run at once, on a thread each.
    /// </summary>
    /// <param name="inputName">What messages call the input, such as "Stream 'BrainAmp'".</param>
    /// <exception cref="BadInputException">The input lacks one of the model's channels, or is too slow.</exception>
    public BciDecoder CreateDecoder(SignalInfo input, string inputName = "The signal") =>
        new(Description, CreateClassifier(), input, inputName);

    /// <summary>
    /// The model's graph for one thread, as a decoder or an evaluation needs it. It needs no disposing.
    /// </summary>
    public IClassifier CreateClassifier()
    {
        ObjectDisposedException.ThrowIf(_disposed, this);
        return _createDirect?.Invoke() ?? new OnnxClassifier(_session, FeatureCount, Description.Classes.Count);
    }

    public void Dispose()
    {
        _disposed = true;
        _session.Dispose();
    }

    private static byte[] Starter(string name)
    {
        using Stream resource = typeof(Model).Assembly.GetManifestResourceStream($"{name}.onnx")!;
        byte[] bytes = new byte[resource.Length];
        resource.ReadExactly(bytes);
        return bytes;
    }

    private static bool IsBatchOf(IReadOnlyDictionary<string, NodeMetadata> tensors, int width)
    {
        if (tensors.Count != 1)
        {
            return false;
        }

        NodeMetadata tensor = tensors.Values.First();
        bool isFloat = tensor.IsTensor && tensor.ElementType == typeof(float);
        return isFloat && tensor.Dimensions is [-1 or 1, _] && tensor.Dimensions[1] == width;
    }
}
