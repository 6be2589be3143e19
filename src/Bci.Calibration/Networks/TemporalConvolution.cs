using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Bci.Calibration.Numerics;

namespace Bci.Calibration.Networks;

/// <summary>Filters rows of a time series, with zeros beyond both ends so that the length stays.</summary>
/// <remarks>Output row r filters input row r mod <c>inputRows</c>; consecutive output rows share a kernel.</remarks>
/// <param name="kernels">[kernel, tap].</param>
internal sealed class TemporalConvolution(Parameter kernels, int taps, int inputRows, int outputRows, int length)
    : Layer(outputRows * length)
{
    private readonly float[] _padded = new float[length + taps];
    private readonly float[] _result = new float[Math.Max(length, taps)];
    private readonly float[] _reversed = new float[taps];

    public int Taps => taps;

    public override IEnumerable<Parameter> Parameters => [kernels];

    /// <summary>The zeros before the first sample. An even kernel has one more after the last, as in PyTorch.</summary>
    public int Lead => (taps - 1) / 2;

    public Span<float> KernelOf(int outputRow) => KernelIn(kernels.Values, outputRow);

    public override void Forward(float[] input, float[] output, int batch, Random? training)
    {
        for (int row = 0; row < batch * outputRows; row++)
        {
            Correlate(Pad(InputRow(input, row), Lead), KernelOf(row), output.AsSpan(row * length, length));
        }
    }

    public override void Backward(
        float[] input,
        float[] output,
        float[] outputGradient,
        float[]? inputGradient,
        int batch
    )
    {
        inputGradient?.AsSpan(0, batch * inputRows * length).Clear();
        for (int row = 0; row < batch * outputRows; row++)
        {
            ReadOnlySpan<float> errors = outputGradient.AsSpan(row * length, length);
            AddCorrelation(Pad(InputRow(input, row), Lead), errors, KernelIn(kernels.Gradients, row));
            if (inputGradient is not null)
            {
                KernelOf(row).CopyTo(_reversed);
                _reversed.AsSpan().Reverse();
                AddCorrelation(Pad(errors, taps - 1 - Lead), _reversed, InputRow(inputGradient, row));
            }
        }
    }

    /// <summary>result[t] = Σₖ weights[k]·signal[t + k]: the form of the forward pass and both gradients.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Correlate(ReadOnlySpan<float> signal, ReadOnlySpan<float> weights, Span<float> result)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(signal.Length, result.Length + weights.Length - 1);
        ref float start = ref MemoryMarshal.GetReference(signal);

        // Four vectors at a time hide the latency of the additions. Then single vectors, then single values.
        int t = 0;
        for (; t + (4 * Wide.Count) <= result.Length; t += 4 * Wide.Count)
        {
            Vector512<float> a = default;
            Vector512<float> b = default;
            Vector512<float> c = default;
            Vector512<float> d = default;
            for (int k = 0; k < weights.Length; k++)
            {
                var weight = Vector512.Create(weights[k]);
                ref float at = ref Unsafe.Add(ref start, t + k);
                a = Vector512.MultiplyAddEstimate(weight, Vector512.LoadUnsafe(ref at), a);
                b = Vector512.MultiplyAddEstimate(weight, Vector512.LoadUnsafe(ref at, Wide.Count), b);
                c = Vector512.MultiplyAddEstimate(weight, Vector512.LoadUnsafe(ref at, 2 * Wide.Count), c);
                d = Vector512.MultiplyAddEstimate(weight, Vector512.LoadUnsafe(ref at, 3 * Wide.Count), d);
            }

            Span<Vector512<float>> sums = Wide.Of(result[t..]);
            sums[0] = a;
            sums[1] = b;
            sums[2] = c;
            sums[3] = d;
        }

        for (; t + Wide.Count <= result.Length; t += Wide.Count)
        {
            Vector512<float> sum = default;
            for (int k = 0; k < weights.Length; k++)
            {
                sum = Vector512.MultiplyAddEstimate(
                    Vector512.Create(weights[k]),
                    Vector512.LoadUnsafe(ref start, (nuint)(t + k)),
                    sum
                );
            }

            sum.CopyTo(result[t..]);
        }

        for (; t < result.Length; t++)
        {
            result[t] = TensorPrimitives.Dot(weights, signal.Slice(t, weights.Length));
        }
    }

    private void AddCorrelation(ReadOnlySpan<float> signal, ReadOnlySpan<float> weights, Span<float> sums)
    {
        Span<float> result = _result.AsSpan(0, sums.Length);
        Correlate(signal, weights, result);
        TensorPrimitives.Add(sums, result, sums);
    }

    private float[] Pad(ReadOnlySpan<float> row, int lead)
    {
        _padded.AsSpan(0, lead).Clear();
        row.CopyTo(_padded.AsSpan(lead));
        _padded.AsSpan(lead + length).Clear();
        return _padded;
    }

    /// <param name="row">An output row, counted through the whole batch.</param>
    private Span<float> InputRow(float[] values, int row)
    {
        int example = row / outputRows;
        return values.AsSpan(((example * inputRows) + (row % inputRows)) * length, length);
    }

    private Span<float> KernelIn(float[] values, int row)
    {
        int kernelCount = values.Length / taps;
        int kernel = row % outputRows * kernelCount / outputRows;
        return values.AsSpan(kernel * taps, taps);
    }
}
