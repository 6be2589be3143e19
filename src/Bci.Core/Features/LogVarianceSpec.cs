using System.Numerics.Tensors;
using Bci.Core.Numerics;
using Bci.Core.Signals;

namespace Bci.Core.Features;

/// <summary>The natural log of each channel's mean square over the window.</summary>
internal sealed record LogVarianceSpec : FeatureSpec
{
    public override FeatureExtractor Create(int channels, int windowHops) =>
        new Extractor(channels, windowHops * Hop.Samples);

    private sealed class Extractor(int channels, int samples) : FeatureExtractor(channels)
    {
        private readonly SampleRing<float> _squares = new(samples, channels);
        private readonly float[] _newest = new float[Hop.Samples * channels];
        private readonly float[] _meanWeights = [.. Enumerable.Repeat(1f / samples, samples)];

        public override void Push(ReadOnlySpan<float> hop)
        {
            TensorPrimitives.Multiply(hop, hop, _newest);
            _squares.Append(_newest);
        }

        public override void Compute(Span<float> features)
        {
            Kernels.Multiply<float>(_meanWeights, _squares.Rows, features, 1, _meanWeights.Length, Count);
            LogPower.Apply(features);
        }
    }
}
