using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Bci.Calibration.Numerics;

namespace Bci.Calibration.Networks;

/// <summary>Zeroes a random share of the values while training, and scales the rest to keep their mean.</summary>
internal sealed class Dropout(float share, int width) : Layer(width)
{
    private readonly uint[] _seeds = new uint[Wide.Count];

    public override void Forward(float[] input, float[] output, int batch, Random? training)
    {
        if (training is null)
        {
            input.AsSpan(0, batch * Outputs).CopyTo(output);
            return;
        }

        for (int lane = 0; lane < _seeds.Length; lane++)
        {
            _seeds[lane] = (uint)training.Next(1, int.MaxValue);
        }

        Mask(input, output, batch);
    }

    public override void Backward(
        float[] input,
        float[] output,
        float[] outputGradient,
        float[]? inputGradient,
        int batch
    ) => Mask(outputGradient, inputGradient!, batch);

    // One xorshift generator a lane. The backward pass draws the same mask again from the same seeds.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Mask(float[] source, float[] target, int batch)
    {
        Span<Vector512<float>> from = Wide.Of(source);
        Span<Vector512<float>> to = Wide.Covering(target, batch * Outputs);
        Vector512<uint> state = Vector512.Create<uint>(_seeds);
        Vector512<uint> threshold = Vector512.Create((uint)(share * (double)uint.MaxValue));
        float scale = 1 / (1 - share);
        for (int i = 0; i < to.Length; i++)
        {
            state ^= state << 13;
            state ^= state >> 17;
            state ^= state << 5;
            to[i] = Vector512.GreaterThan(state, threshold).AsSingle() & (from[i] * scale);
        }
    }
}
