using System.Numerics.Tensors;
using Bci.Core.Numerics;

namespace Bci.Core.Features;

/// <summary>Each channel's Welch spectrum, [bin, channel], or fixed linear scores of it, [score, channel].</summary>
/// <remarks>A spline fit followed by functional PCA or a probe is linear in the spectrum, so calibration folds it into the weights.</remarks>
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
    public override FeatureExtractor Create(int channels, int windowHops)
    {
        bool shaped = Offsets is null
            ? Weights is null
            : Offsets.Length > 0 && Offsets.Length % channels == 0 && Weights?.Length == (long)Offsets.Length * Bins;
        return shaped && Bins is > 0 and <= 1024
            ? new Extractor(
                this,
                new SlidingWelch(channels, windowHops, SegmentSamples, FirstBin, Bins, Kernels.Identity<float>(Bins)),
                channels
            )
            : throw new ArgumentException(
                $"Spectral scores have {Weights?.Length ?? 0} weights and {Offsets?.Length ?? 0} offsets for {Bins} bins of {channels} channels."
            );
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
                TensorPrimitives.Add(_spectrum, 1e-30f, _spectrum);
                TensorPrimitives.Log<float>(_spectrum, _spectrum);
            }

            (spec.Offsets ?? _spectrum).CopyTo(features);
            for (int row = 0; row * channels < spec.Weights?.Length; row++)
            {
                Span<float> score = features.Slice(row / spec.Bins * channels, channels);
                TensorPrimitives.MultiplyAdd<float>(
                    spec.Weights.AsSpan(row * channels, channels),
                    _spectrum.AsSpan(row % spec.Bins * channels, channels),
                    score,
                    score
                );
            }
        }
    }
}
