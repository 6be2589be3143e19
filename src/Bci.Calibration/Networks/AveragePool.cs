using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Bci.Calibration.Networks;

/// <summary>Average pooling along each row, without overlap. An incomplete last pool is dropped.</summary>
/// <param name="poolSize">A multiple of 4.</param>
internal sealed class AveragePool(int poolSize, int rows, int length) : Layer(rows * (length / poolSize))
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Forward(float[] input, float[] output, int batch, Random? training)
    {
        int pooled = length / poolSize;
        int quads = poolSize / 4;
        float scale = 1f / poolSize;
        for (int row = 0; row < batch * rows; row++)
        {
            Span<Vector128<float>> values = Quads(input, row);
            Span<float> means = output.AsSpan(row * pooled, pooled);
            for (int t = 0; t < means.Length; t++)
            {
                Vector128<float> sum = values[t * quads];
                for (int k = 1; k < quads; k++)
                {
                    sum += values[(t * quads) + k];
                }

                means[t] = Vector128.Sum(sum) * scale;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Backward(
        float[] input,
        float[] output,
        float[] outputGradient,
        float[]? inputGradient,
        int batch
    )
    {
        int pooled = length / poolSize;
        int quads = poolSize / 4;
        float scale = 1f / poolSize;
        for (int row = 0; row < batch * rows; row++)
        {
            Span<Vector128<float>> values = Quads(inputGradient!, row);
            inputGradient.AsSpan(row * length, length)[(pooled * poolSize)..].Clear();
            for (int t = 0; t < pooled; t++)
            {
                for (int k = 0; k < quads; k++)
                {
                    values[(t * quads) + k] = Vector128.Create(outputGradient[(row * pooled) + t] * scale);
                }
            }
        }
    }

    private Span<Vector128<float>> Quads(float[] values, int row) =>
        MemoryMarshal.Cast<float, Vector128<float>>(values.AsSpan(row * length, length));
}
