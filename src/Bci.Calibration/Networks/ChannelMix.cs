using System.Numerics.Tensors;
using Bci.Core.Numerics;

namespace Bci.Calibration.Networks;

/// <summary>A spatial filter or pointwise convolution: mixes each group of rows with weights of its own.</summary>
/// <param name="weights">[group, output row, input row].</param>
internal sealed class ChannelMix(Parameter weights, int groups, int inputRows, int outputRows, int length)
    : Layer(groups * outputRows * length)
{
    public Parameter Weights => weights;

    public override IEnumerable<Parameter> Parameters => [weights];

    public override void Forward(float[] input, float[] output, int batch, Random? training)
    {
        for (int block = 0; block < batch * groups; block++)
        {
            Kernels.Multiply<float>(
                OfGroup(weights.Values, block),
                Rows(input, block, inputRows),
                Rows(output, block, outputRows),
                outputRows,
                inputRows,
                length
            );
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
        for (int block = 0; block < batch * groups; block++)
        {
            Span<float> signal = Rows(input, block, inputRows);
            Span<float> errors = Rows(outputGradient, block, outputRows);
            Span<float> gradients = OfGroup(weights.Gradients, block);
            for (int o = 0; o < outputRows; o++)
            {
                for (int i = 0; i < inputRows; i++)
                {
                    gradients[(o * inputRows) + i] += TensorPrimitives.Dot(
                        errors.Slice(o * length, length),
                        signal.Slice(i * length, length)
                    );
                }
            }

            if (inputGradient is not null)
            {
                Kernels.MultiplyTransposed<float>(
                    OfGroup(weights.Values, block),
                    errors,
                    Rows(inputGradient, block, inputRows),
                    inputRows,
                    outputRows,
                    length
                );
            }
        }
    }

    private Span<float> OfGroup(float[] matrices, int block) =>
        matrices.AsSpan(block % groups * inputRows * outputRows, inputRows * outputRows);

    private Span<float> Rows(float[] values, int block, int rows) =>
        values.AsSpan(block * rows * length, rows * length);
}
