using System.Numerics.Tensors;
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

    // [sample, channel], with a mean of 1; null if all are equal.
    private readonly float[]? _weights;
    private readonly float[] _weighted = [];

    /// <param name="oldestWeight">Of the window's start, as a share of that of its end.</param>
    public SlidingCovariance(int channels, int windowHops, double shrinkage, double oldestWeight = 1)
    {
        if (shrinkage is not (>= 0.001 and <= 1))
        {
            throw new ArgumentException($"A shrinkage of {shrinkage} is not between 0.001 and 1.");
        }

        if (oldestWeight is not (>= 1e-6 and <= 1))
        {
            throw new ArgumentException($"A weight of {oldestWeight} is not between 0.000001 and 1.");
        }

        _channels = channels;
        _samples = windowHops * Hop.Samples;
        _shrinkage = shrinkage;
        _window = new(_samples, channels);
        _covariance = new(channels * channels);
        if (oldestWeight < 1)
        {
            _weights = RisingWeights(oldestWeight);
            _weighted = new float[_weights.Length];
        }
    }

    public void Push(ReadOnlySpan<float> hop) => _window.Append(hop);

    /// <summary>(1 − shrinkage)·XᵀWX/n + shrinkage·I, for the weights W. Valid until the next call.</summary>
    public ReadOnlySpan<float> Estimate()
    {
        ReadOnlySpan<float> rows = _window.Rows;
        ReadOnlySpan<float> weighted = rows;
        if (_weights is not null)
        {
            TensorPrimitives.Multiply(rows, _weights, _weighted);
            weighted = _weighted;
        }

        Kernels.MultiplySymmetric(weighted, rows, _covariance, _channels, _samples, (1 - _shrinkage) / _samples);
        Kernels.AddToDiagonal<float>(_covariance, _channels, (float)_shrinkage);
        return _covariance;
    }

    private float[] RisingWeights(double oldestWeight)
    {
        float[] weights = new float[_samples * _channels];
        for (int sample = 0; sample < _samples; sample++)
        {
            double age = 1 - ((double)sample / _samples);
            weights.AsSpan(sample * _channels, _channels).Fill((float)Math.Pow(oldestWeight, age));
        }

        TensorPrimitives.Multiply(weights, weights.Length / TensorPrimitives.Sum(weights), weights);
        return weights;
    }
}
