using Bci.Core.Numerics;
using Bci.Core.Signals;

namespace Bci.Core.Features;

/// <summary>
/// The covariance of the newest window of a recentred signal, shrunk towards the identity so that it has full rank.
/// </summary>
internal sealed class SlidingCovariance
{
    private readonly int _channels;
    private readonly int _samples;
    private readonly double _shrinkage;
    private readonly SampleRing<float> _window;
    private readonly AlignedFloats _covariance;

    public SlidingCovariance(int channels, int windowHops, double shrinkage)
    {
        if (shrinkage is not (>= 0.001 and <= 1))
        {
            throw new ArgumentException($"A shrinkage of {shrinkage} is not between 0.001 and 1.");
        }

        _channels = channels;
        _samples = windowHops * Hop.Samples;
        _shrinkage = shrinkage;
        _window = new(_samples, channels);
        _covariance = new(channels * channels);
    }

    public void Push(ReadOnlySpan<float> hop) => _window.Append(hop);

    /// <summary>(1 − shrinkage)·XᵀX/n + shrinkage·I, valid until the next call.</summary>
    public ReadOnlySpan<float> Estimate()
    {
        Kernels.MultiplyTransposed<float>(
            _window.Rows,
            _window.Rows,
            _covariance,
            _channels,
            _samples,
            _channels,
            (1 - _shrinkage) / _samples
        );
        Kernels.AddToDiagonal<float>(_covariance, _channels, (float)_shrinkage);
        return _covariance;
    }
}
