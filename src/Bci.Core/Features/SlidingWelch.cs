using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Bci.Core.Numerics;
using Bci.Core.Signals;

namespace Bci.Core.Features;

/// <summary>Weighted sums of the one-sided power spectral density of a sliding window, by Welch's method.</summary>
/// <remarks>
/// <code>P[k] = 2 / (K·fs·Σ w[n]²) · Σ_j |Σ_n w[n]·x_j[n]·exp(−2πi·k·n/L)|²</code>
/// Our choices: w is a periodic window, and the K segments of length L lie one hop apart, so each hop transforms
/// one new segment and reuses the rest. Only the bins that are needed are computed, by a DFT matrix.
/// </remarks>
internal sealed class SlidingWelch
{
    private readonly int _channels;
    private readonly int _segmentSamples;
    private readonly int _segments;
    private readonly int _bins;
    private readonly int _sums;
    private readonly float[] _transform;
    private readonly float[] _weights;
    private readonly float[] _meanWeights;
    private readonly float[] _spectrum;
    private readonly float[] _newest;
    private readonly SampleRing<float> _segment;
    private readonly SampleRing<float> _history;

    /// <param name="firstBin">Bin k lies at k · 128 / <paramref name="segmentSamples"/> Hz.</param>
    /// <param name="weights">[sum, bin], applied to densities in µV²/Hz from the first bin on.</param>
    public SlidingWelch(
        int channels,
        int windowHops,
        int segmentSamples,
        int firstBin,
        int sums,
        float[] weights,
        Taper taper = Taper.Hann
    )
    {
        _channels = channels;
        _segmentSamples = segmentSamples;
        _sums = sums;
        _weights = weights;
        _bins = weights.Length / Math.Max(1, sums);
        _segments = windowHops - (segmentSamples / Hop.Samples) + 1;
        bool segmentsFit = segmentSamples % Hop.Samples == 0 && _segments >= 1;
        bool binsFit = firstBin >= 1 && _bins >= 1 && 2 * (firstBin + _bins - 1) < segmentSamples;
        if (!segmentsFit || !binsFit)
        {
            throw new ArgumentException(
                $"Segments of {segmentSamples} samples do not fit the window or hold the frequencies asked for."
            );
        }

        _transform = new WindowedDft(segmentSamples, taper, powerScale: 2.0 / Hop.RateHz).Matrix(firstBin, _bins);
        _meanWeights = new float[_segments];
        Array.Fill(_meanWeights, 1f / _segments);
        _spectrum = new float[2 * _bins * channels];
        _newest = new float[sums * channels];
        _segment = new(segmentSamples, channels);
        _history = new(_segments, sums * channels);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Push(ReadOnlySpan<float> hop)
    {
        _segment.Append(hop);
        Kernels.Multiply<float>(_transform, _segment.Rows, _spectrum, 2 * _bins, _segmentSamples, _channels);

        // The first half holds the real parts and the second the imaginary parts.
        TensorPrimitives.Multiply<float>(_spectrum, _spectrum, _spectrum);
        Span<float> density = _spectrum.AsSpan(0, _bins * _channels);
        TensorPrimitives.Add(density, _spectrum.AsSpan(density.Length), density);
        Kernels.Multiply<float>(_weights, density, _newest, _sums, _bins, _channels);
        _history.Append(_newest);
    }

    /// <param name="sums">Receives [sum, channel].</param>
    public void Estimate(Span<float> sums) =>
        ColumnSums.Weighted(_meanWeights, _history.Rows, _newest.Length, sums[.._newest.Length]);
}
