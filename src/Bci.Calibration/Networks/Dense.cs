using Bci.Calibration.Export;
using Bci.Calibration.Numerics;
using Bci.Core.Numerics;

namespace Bci.Calibration.Networks;

/// <summary>A fully connected layer: y = W·x + b.</summary>
/// <param name="maxNorm">The limit on each output's weight vector, if any.</param>
internal sealed class Dense(int inputs, int outputs, Random random, float? maxNorm = null) : Layer(outputs)
{
    private readonly Parameter _weights = new(Parameter.Uniform(inputs * outputs, inputs, outputs, random))
    {
        MaxNorm = maxNorm is { } norm ? (inputs, norm) : null,
    };
    private readonly Parameter _biases = new(new float[outputs]);

    // The products run on rows padded to whole vectors, because these layers are only a few units wide.
    private readonly float[] _transposed = new float[inputs * Wide.RoundUp(outputs)];
    private readonly float[] _product = new float[Network.MaxBatch * Wide.RoundUp(outputs)];

    public override IEnumerable<Parameter> Parameters => [_weights, _biases];

    public override void Forward(float[] input, float[] output, int batch, Random? training)
    {
        int stride = Wide.RoundUp(Outputs);
        Matrices.Transpose(_weights.Values, Outputs, inputs, _transposed, stride);
        Kernels.Multiply<float>(input, _transposed, _product, batch, inputs, stride);
        float[] biases = _biases.Values;
        for (int example = 0; example < batch; example++)
        {
            for (int unit = 0; unit < biases.Length; unit++)
            {
                output[(example * biases.Length) + unit] = _product[(example * stride) + unit] + biases[unit];
            }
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
        Kernels.MultiplyTransposed<float>(outputGradient, input, _weights.Gradients, Outputs, batch, inputs, keep: 1);

        // The sum over the batch, as a product with a row of ones.
        float[] biases = _biases.Gradients;
        Kernels.MultiplyStrided<float>(
            [1],
            (0, 0),
            outputGradient,
            Outputs,
            biases,
            Outputs,
            1,
            batch,
            Outputs,
            keep: 1
        );
        if (inputGradient is not null)
        {
            Kernels.Multiply<float>(outputGradient, _weights.Values, inputGradient, batch, Outputs, inputs);
        }
    }

    public string Export(OnnxGraph graph, string input)
    {
        string weights = graph.Constant(_weights.Values, Outputs, inputs);
        string biases = graph.Constant(_biases.Values, Outputs);
        return graph.Node("Gemm", [input, weights, biases], ("transB", 1));
    }
}
