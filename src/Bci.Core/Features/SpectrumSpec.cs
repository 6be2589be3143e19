using System.Numerics.Tensors;
using Bci.Core.Numerics;

namespace Bci.Core.Features;

/// <summary>Each channel's Welch spectrum, [bin, channel], or fixed linear scores of it, [score, channel].</summary>
/// <remarks>
/// A spline fit followed by functional PCA or a probe is linear in the spectrum, so it is folded into the weights.
/// </remarks>
/// <param name="FirstBin">Bin k lies at k · 128 / <paramref name="SegmentSamples"/> Hz.</param>
/// <param name="Log">Takes the natural log of the density, after the segments are averaged.</param>
/// <param name="Weights">[score, bin, channel]; null for the spectrum itself.</param>
/// <param name="Offsets">[score, channel].</param>
internal sealed record SpectrumSpec(
    int SegmentSamples,
    int FirstBin,
    int Bins,
    bool Log,
    float[]? Weights = null,
    float[]? Offsets = null
) : FeatureSpec
{
    private const int MostBins = 1024;

    public override FeatureExtractor Create(int channels, int windowHops)
    {
        if (!ScoresFit(channels) || Bins is < 1 or > MostBins)
        {
            throw new ArgumentException(
                $"Spectral scores have {Weights?.Length ?? 0} weights and {Offsets?.Length ?? 0} offsets for "
                    + $"{Bins} bins of {channels} channels."
            );
        }

        float[] identity = Kernels.Identity<float>(Bins);
        var welch = new SlidingWelch(channels, windowHops, SegmentSamples, FirstBin, Bins, identity);
        return new Extractor(this, welch, channels);
    }

    private bool ScoresFit(int channels)
    {
        if (Offsets is null)
        {
            return Weights is null;
        }

        return Offsets.Length > 0 && Offsets.Length % channels == 0 && Weights?.Length == (long)Offsets.Length * Bins;
    }

    private sealed class Extractor(SpectrumSpec spec, SlidingWelch welch, int channels)
        : FeatureExtractor(spec.Offsets?.Length ?? (spec.Bins * channels))
    {
        private readonly float[] _spectrum = new float[spec.Bins * channels];

        public override void Push(ReadOnlySpan<float> hop) => welch.Push(hop);

        public override void Compute(Span<float> features)
        {
            welch.Estimate(_spectrum);
            if (spec.Log)
            {
                LogPower.Apply(_spectrum);
            }

            if (spec.Weights is null)
            {
                _spectrum.CopyTo(features);
            }
            else
            {
                ComputeScores(spec.Weights, features);
            }
        }

        private void ComputeScores(ReadOnlySpan<float> weights, Span<float> features)
        {
            spec.Offsets.CopyTo(features);
            for (int start = 0; start < Count; start += channels)
            {
                Span<float> score = features.Slice(start, channels);
                for (int bin = 0; bin < spec.Bins; bin++)
                {
                    ReadOnlySpan<float> density = _spectrum.AsSpan(bin * channels, channels);
                    TensorPrimitives.MultiplyAdd<float>(weights[..channels], density, score, score);
                    weights = weights[channels..];
                }
            }
        }
    }
}
