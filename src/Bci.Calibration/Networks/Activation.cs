using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Bci.Calibration.Numerics;

namespace Bci.Calibration.Networks;

/// <summary>Named as the ONNX operators are.</summary>
internal enum Nonlinearity
{
    Relu,
    Sigmoid,
    Elu,
}

internal sealed class Activation(Nonlinearity kind, int width) : Layer(width)
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Forward(float[] input, float[] output, int batch, Random? training)
    {
        Span<Vector512<float>> x = Wide.Of(input);
        Span<Vector512<float>> y = Wide.Covering(output, batch * Outputs);
        Vector512<float> zero = Vector512<float>.Zero;
        Vector512<float> one = Vector512<float>.One;
        for (int i = 0; i < y.Length; i++)
        {
            y[i] = kind switch
            {
                Nonlinearity.Relu => Vector512.MaxNative(x[i], zero),
                Nonlinearity.Sigmoid => (one + Wide.Tanh(x[i] * 0.5f, out _)) * 0.5f,
                _ => Vector512.MaxNative(x[i], zero) + (Wide.ExpOfNegative(Vector512.MinNative(x[i], zero)) - one),
            };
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
        Span<Vector512<float>> y = Wide.Of(output);
        Span<Vector512<float>> errors = Wide.Of(outputGradient);
        Span<Vector512<float>> result = Wide.Covering(inputGradient!, batch * Outputs);
        Vector512<float> zero = Vector512<float>.Zero;
        Vector512<float> one = Vector512<float>.One;
        for (int i = 0; i < result.Length; i++)
        {
            Vector512<float> derivative = kind switch
            {
                Nonlinearity.Relu => Vector512.GreaterThan(y[i], zero) & one,
                Nonlinearity.Sigmoid => y[i] * (one - y[i]),
                _ => Vector512.MinNative(y[i], zero) + one,
            };
            result[i] = errors[i] * derivative;
        }
    }
}
