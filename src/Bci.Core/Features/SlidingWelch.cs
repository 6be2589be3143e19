using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Bci.Core.Numerics;
using Bci.Core.Signals;

namespace Bci.Core.Features;

/// <summary>Weighted sums of the one-sided power spectral density of a sliding window, by Welch's method.</summary>
/// <remarks>
/// <code>P[k] = 2 / (K·fs·Σ w[n]²) · Σ_j |Σ_n w[n]·x_j[n]·exp(−2πi·k·n/L)|²</code>
/// Our choices: w is a periodic Hann window, and the K segments of length L lie one hop apart, so each hop transforms
/// one new segment and reuses the rest. Only the bins that are needed are computed, by a DFT matrix.
/// </remarks>
internal sealed class SlidingWelch
{
    private readonly int _channels,
        _segmentSamples,
        _segments,
        _bins,
        _sums;
    private readonly float[] _transform,
        _weights,
        _mean,
        _spectrum,
        _newest;
    private readonly SampleRing<float> _segment,
        _history;

    /// <param name="firstBin">Bin k lies at k · 128 / <paramref name="segmentSamples"/> Hz.</param>
    /// <param name="weights">[sum, bin], applied to densities in µV²/Hz from the first bin on.</param>
    public SlidingWelch(int channels, int windowHops, int segmentSamples, int firstBin, int sums, float[] weights)
    {
        (_channels, _segmentSamples, _sums, _weights, _bins) = (
            channels,
            segmentSamples,
            sums,
            weights,
            weights.Length / Math.Max(1, sums)
        );
        _segments = windowHops - (segmentSamples / Hop.Samples) + 1;
        if (
            segmentSamples % Hop.Samples != 0
            || _segments < 1
            || firstBin < 1
            || _bins < 1
            || 2 * (firstBin + _bins - 1) >= segmentSamples
        )
        {
            throw new ArgumentException(
                $"Segments of {segmentSamples} samples do not fit the window or hold the frequencies asked for."
            );
        }

        // Σ w² of a Hann window is 3L/8. The rows are the cosines of all bins, then their sines.
        double scale = Math.Sqrt(2 / (Hop.RateHz * 0.375 * segmentSamples));
        _transform = new float[2 * _bins * segmentSamples];
        for (int i = 0; i < _bins * segmentSamples; i++)
        {
            int n = i % segmentSamples;
            double taper = scale * (0.5 - (0.5 * double.CosPi(2.0 * n / segmentSamples)));
            (double sin, double cos) = double.SinCosPi(2.0 * (firstBin + (i / segmentSamples)) * n / segmentSamples);
            (_transform[i], _transform[(_bins * segmentSamples) + i]) = ((float)(taper * cos), (float)(taper * sin));
        }

        _mean = new float[_segments];
        Array.Fill(_mean, 1f / _segments);
        (_spectrum, _newest) = (new float[2 * _bins * channels], new float[sums * channels]);
        (_segment, _history) = (new(segmentSamples, channels), new(_segments, sums * channels));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Push(ReadOnlySpan<float> hop)
    {
        _segment.Append(hop);
        Kernels.Multiply<float>(_transform, _segment.Rows, _spectrum, 2 * _bins, _segmentSamples, _channels);
        TensorPrimitives.Multiply<float>(_spectrum, _spectrum, _spectrum);
        Span<float> density = _spectrum.AsSpan(0, _bins * _channels);
        TensorPrimitives.Add(density, _spectrum.AsSpan(density.Length), density);
        Kernels.Multiply<float>(_weights, density, _newest, _sums, _bins, _channels);
        _history.Append(_newest);
    }

    /// <param name="sums">Receives [sum, channel].</param>
    public void Estimate(Span<float> sums) =>
        Kernels.Multiply<float>(_mean, _history.Rows, sums, 1, _segments, _newest.Length);
}
