namespace Bci.Calibration.Networks;

/// <summary>One layer of a network. Every array is [example, value], and may be longer than the batch.</summary>
/// <param name="outputs">Values per example.</param>
internal abstract class Layer(int outputs)
{
    public int Outputs => outputs;

    public virtual IEnumerable<Parameter> Parameters => [];

    /// <summary>Everything that a prediction depends on.</summary>
    public virtual IEnumerable<float[]> State => Parameters.Select(parameter => parameter.Values);

    /// <param name="training">The source of dropout while training; null for a prediction.</param>
    public abstract void Forward(float[] input, float[] output, int batch, Random? training);

    /// <summary>For the last batch, adds to the parameters' gradients and writes that of the input.</summary>
    /// <param name="inputGradient">Null in the first layer, where nothing needs it.</param>
    public abstract void Backward(
        float[] input,
        float[] output,
        float[] outputGradient,
        float[]? inputGradient,
        int batch
    );
}
