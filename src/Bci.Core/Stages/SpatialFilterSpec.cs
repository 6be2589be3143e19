using Bci.Core.Numerics;
using Bci.Core.Signals;

namespace Bci.Core.Stages;

/// <summary>A fixed mix of channels: a reference, a selection, a Laplacian, or filters from ICA or CSP.</summary>
/// <param name="Weights">[input channel, output channel].</param>
internal sealed record SpatialFilterSpec(int Outputs, float[] Weights) : StageSpec
{
    /// <summary>Fewer channels are often bipolar already, so by default they keep their reference.</summary>
    public const int FewestChannelsForAverageReference = 8;

    /// <param name="weight">The weight of an input (second argument) in an output (first argument).</param>
    public static SpatialFilterSpec From(int outputs, int inputs, Func<int, int, double> weight)
    {
        float[] weights = new float[inputs * outputs];
        for (int i = 0; i < weights.Length; i++)
        {
            weights[i] = (float)weight(i % outputs, i / outputs);
        }

        return new SpatialFilterSpec(outputs, weights);
    }

    /// <param name="filters">[output, input].</param>
    public static SpatialFilterSpec From(double[,] filters) =>
        From(filters.GetLength(0), filters.GetLength(1), (output, input) => filters[output, input]);

    public static SpatialFilterSpec AverageReference(int channels) =>
        From(channels, channels, (output, input) => (output == input ? 1 : 0) - (1.0 / channels));

    public static SpatialFilterSpec Pick(IReadOnlyList<int> kept, int channels) =>
        From(kept.Count, channels, (output, input) => kept[output] == input ? 1 : 0);

    public override SignalStage Create(int channels)
    {
        if (Outputs <= 0 || Weights.Length != (long)channels * Outputs)
        {
            throw new ArgumentException(
                $"A spatial filter has {Weights.Length} weights for {channels} inputs and {Outputs} outputs."
            );
        }

        return new Stage(Weights, channels, Outputs);
    }

    private sealed class Stage(float[] weights, int inputs, int outputs) : SignalStage(outputs)
    {
        public override ReadOnlySpan<float> Process(ReadOnlySpan<float> hop, SignalHealth health)
        {
            Kernels.Multiply<float>(hop, weights, Output, Hop.Samples, inputs, OutputChannels);
            return Output;
        }
    }
}
