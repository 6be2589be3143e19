using Bci.Core;
using Bci.Core.Decoding;
using Bci.Core.Models;
using Bci.Runtime.Inference;
using Microsoft.ML.OnnxRuntime;

namespace Bci.Runtime;

/// <summary>A calibrated model, loaded from its ONNX file. Dispose it only when its decoders are no longer used.</summary>
public sealed class Model : IDisposable
{
    private const string Remedy =
        "Make a model with 'bci calibrate', or wrap a network that was trained elsewhere with 'bci import'.";

    private readonly InferenceSession _session;
    private readonly List<OnnxClassifier> _classifiers = [];

    private Model(byte[] bytes, string name, InferenceSession session)
    {
        (Bytes, _session) = (bytes, session);
        Description = session.ModelMetadata.CustomMetadataMap.TryGetValue(ModelJson.MetadataKey, out string? json)
            ? ModelJson.Read(json, name)
            : throw new BadInputException(
                $"'{name}' is an ONNX file, but not a bci model: it does not say which channels, filters and classes it needs. {Remedy}"
            );
        FeatureCount = new FeatureChain(Description.Chain, Description.Channels.Count).FeatureCount;
        if (
            !IsBatchOf(session.InputMetadata, FeatureCount)
            || !IsBatchOf(session.OutputMetadata, Description.Classes.Count)
        )
        {
            throw new BadInputException(
                $"The graph in '{name}' does not map {FeatureCount} features to {Description.Classes.Count} classes, as its description says. {Remedy}"
            );
        }
    }

    public ModelDescription Description { get; }

    /// <summary>The ONNX file.</summary>
    public ReadOnlyMemory<byte> Bytes { get; }

    internal int FeatureCount { get; }

    /// <param name="path">An ONNX file, or "starter" for the built-in model of left against right hand, which was made from other people.</param>
    /// <exception cref="BadInputException">The file is missing, damaged, from a newer version, or not a bci model.</exception>
    public static Model Load(string path) =>
        File.Exists(path) ? FromBytes(File.ReadAllBytes(path), path)
        : path == "starter" ? FromBytes(Starter(), path)
        : throw new BadInputException(
            $"The model '{path}' does not exist. Check the path, or make a model with 'bci calibrate'."
        );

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

    /// <summary>A new decoder that starts from the calibrated state. Several may run at once, each on a thread of its own.</summary>
    /// <param name="inputName">What messages call the input, such as "Stream 'BrainAmp'".</param>
    /// <exception cref="BadInputException">The input lacks one of the model's channels, or is too slow.</exception>
    public BciDecoder CreateDecoder(SignalInfo input, string inputName = "The signal") =>
        new(Description, CreateClassifier(), input, inputName);

    public void Dispose()
    {
        _classifiers.ForEach(classifier => classifier.Dispose());
        _session.Dispose();
    }

    /// <summary>The graph alone, for one thread.</summary>
    internal IClassifier CreateClassifier()
    {
        lock (_classifiers)
        {
            _classifiers.Add(new OnnxClassifier(_session, FeatureCount, Description.Classes.Count));
            return _classifiers[^1];
        }
    }

    private static byte[] Starter()
    {
        using Stream resource = typeof(Model).Assembly.GetManifestResourceStream("starter.onnx")!;
        byte[] bytes = new byte[resource.Length];
        resource.ReadExactly(bytes);
        return bytes;
    }

    private static bool IsBatchOf(IReadOnlyDictionary<string, NodeMetadata> tensors, int width) =>
        tensors.Count == 1
        && tensors.Values.First() is { IsTensor: true, Dimensions: [-1 or 1, var last] } tensor
        && tensor.ElementType == typeof(float)
        && last == width;
}
