using System.Runtime.InteropServices;
using Bci.Core;
using Microsoft.ML.OnnxRuntime;
using Microsoft.ML.OnnxRuntime.Tensors;

namespace Bci.Runtime.Inference;

/// <summary>
/// Runs a graph on buffers that are bound once, so a prediction allocates nothing. One thread at a time.
/// </summary>
/// <remarks>Disposing it is optional: nothing refers to it, and its native handles have finalizers.</remarks>
internal sealed class OnnxClassifier : IClassifier, IDisposable
{
    private readonly InferenceSession _session;
    private readonly RunOptions _options = new();
    private readonly OrtIoBinding _binding;
    private readonly float[] _features;
    private readonly float[] _probabilities;
    private readonly OrtValue _input;
    private readonly OrtValue _output;

    public OnnxClassifier(InferenceSession session, int featureCount, int classCount)
    {
        _session = session;
        _features = GC.AllocateArray<float>(featureCount, pinned: true);
        _probabilities = GC.AllocateArray<float>(classCount, pinned: true);
        _input = RowOver(_features);
        _output = RowOver(_probabilities);
        _binding = session.CreateIoBinding();
        _binding.BindInput(session.InputNames[0], _input);
        _binding.BindOutput(session.OutputNames[0], _output);
    }

    public void Predict(ReadOnlySpan<float> features, Span<float> probabilities)
    {
        features.CopyTo(_features);
        _session.RunWithBinding(_options, _binding);
        _probabilities.CopyTo(probabilities);
        GC.KeepAlive(this);
    }

    public void Dispose()
    {
        _binding.Dispose();
        _input.Dispose();
        _output.Dispose();
        _options.Dispose();
    }

    // By address, because a tensor made from the array would hold it with a handle that only Dispose releases.
    private static OrtValue RowOver(float[] pinned) =>
        OrtValue.CreateTensorValueWithData(
            OrtMemoryInfo.DefaultInstance,
            TensorElementType.Float,
            [1, pinned.Length],
            Marshal.UnsafeAddrOfPinnedArrayElement(pinned, 0),
            (long)pinned.Length * sizeof(float)
        );
}
