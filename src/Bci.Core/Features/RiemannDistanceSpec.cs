using System.Numerics.Tensors;
using Bci.Core.Numerics;

namespace Bci.Core.Features;

/// <summary>
/// The squared affine-invariant distance from the window's covariance C to each class mean M:
/// ‖log(M^(−1/2)·C·M^(−1/2))‖².
/// </summary>
/// <param name="InverseRoots">[class][channel, channel], M^(−1/2).</param>
/// <param name="LargestEigenvalue">Of all the means; it bounds the spectrum that the logarithm has to cover.</param>
internal sealed record RiemannDistanceSpec(double Shrinkage, float[][] InverseRoots, double LargestEigenvalue)
    : FeatureSpec
{
    public override FeatureExtractor Create(int channels, int windowHops)
    {
        bool meansFit = LargestEigenvalue > 0 && InverseRoots.All(root => root.Length == channels * channels);
        if (!meansFit)
        {
            throw new ArgumentException($"The class means do not fit {channels} channels.");
        }

        return new Extractor(this, new SlidingCovariance(channels, windowHops, Shrinkage), channels);
    }

    private sealed class Extractor(RiemannDistanceSpec spec, SlidingCovariance covariance, int channels)
        : FeatureExtractor(spec.InverseRoots.Length)
    {
        private readonly MatrixLog _log = new(channels);
        private readonly float[] _work = new float[channels * channels];
        private readonly float[] _relative = new float[channels * channels];

        public override void Push(ReadOnlySpan<float> hop) => covariance.Push(hop);

        public override void Compute(Span<float> features)
        {
            ReadOnlySpan<float> window = covariance.Estimate();
            for (int k = 0; k < Count; k++)
            {
                Kernels.Multiply(spec.InverseRoots[k], window, _work, channels, channels, channels);
                Kernels.Multiply<float>(_work, spec.InverseRoots[k], _relative, channels, channels, channels);
                _log.Compute(_relative, spec.Shrinkage / spec.LargestEigenvalue, _work);
                features[k] = TensorPrimitives.SumOfSquares<float>(_work);
            }
        }
    }
}
