using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Bci.Core.Features;
using Bci.Core.Numerics;
using Bci.Core.Signals;

namespace Bci.Core.Guards;

/// <summary>The power of each channel that its neighbours do not explain, over the last few hops.</summary>
/// <remarks>
/// This is leave-one-out kriging: with a precision matrix P, the residual of channel i is (P·x)ᵢ / Pᵢᵢ. Brain signal is
/// smooth over the scalp and mostly cancels, while an electrode's own noise does not. That noise also enters the
/// residuals of the neighbours, until <see cref="Exclude"/> takes the channel out by a Schur complement.
/// </remarks>
internal sealed class NeighbourResiduals
{
    public const int WindowHops = 6;
    public const int WindowSamples = WindowHops * Hop.Samples;

    // A smaller share of a sum of floats is rounding error.
    private const double RoundingShare = 1e-5;

    private static readonly float[] MeanWeights = [.. Enumerable.Repeat(1f / WindowSamples, WindowSamples)];

    private readonly int _channels;
    private readonly float[] _fullPrecision;
    private readonly float[] _precision;

    // [sample, channel], as rings of whole hops.
    private readonly float[] _signal;
    private readonly float[] _fullProducts;
    private readonly float[] _products;
    private readonly float[] _squares;
    private readonly float[] _signalPower;
    private readonly float[] _signalLevels;
    private readonly float[] _crossPower;
    private readonly float[] _levels;
    private readonly float[] _row;
    private readonly float[] _column;
    private int _slot;
    private bool _anyExcluded;

    public NeighbourResiduals(CapLayout layout)
    {
        _channels = layout.Count;
        _fullPrecision = layout.Precision;
        _precision = [.. layout.Precision];
        _signal = new float[WindowSamples * _channels];
        _fullProducts = new float[_signal.Length];
        _products = new float[_signal.Length];
        _squares = new float[_signal.Length];
        _signalPower = new float[_channels];
        _signalLevels = new float[_channels];
        _crossPower = new float[_channels];
        _levels = new float[_channels];
        _row = new float[_channels];
        _column = new float[Math.Max(WindowSamples, _channels)];
    }

    /// <summary>
    /// [channel], the natural log of the unexplained power. It has no meaning for an excluded channel.
    /// </summary>
    public ReadOnlySpan<float> Levels => _levels;

    /// <summary>[channel], the natural log of the whole power.</summary>
    public ReadOnlySpan<float> SignalLevels => _signalLevels;

    /// <summary>
    /// Of several channels with a high residual, the one with the highest score most likely causes it.
    /// </summary>
    public float Score(int channel) => _levels[channel] + MathF.Log(_precision[channel * (_channels + 1)]);

    /// <summary>
    /// Takes a hop, [sample, channel], and includes every channel again. Call <see cref="Measure"/> next.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<float> hop)
    {
        int start = _slot * hop.Length;
        _slot = (_slot + 1) % WindowHops;
        Span<float> products = _fullProducts.AsSpan(start, hop.Length);
        Kernels.Multiply<float>(hop, _fullPrecision, products, Hop.Samples, _channels, _channels);
        hop.CopyTo(_signal.AsSpan(start));
        MeanOfProducts(_signal, _signal, _signalPower);
        _signalPower.CopyTo(_signalLevels, 0);
        LogPower.Apply(_signalLevels);
        if (_anyExcluded)
        {
            _fullPrecision.CopyTo(_precision, 0);
            _anyExcluded = false;
        }
    }

    /// <summary>Predicts the other channels without this one, until the next hop.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Exclude(int channel)
    {
        if (!_anyExcluded)
        {
            _fullProducts.CopyTo(_products, 0);
            _anyExcluded = true;
        }

        ReadOnlySpan<float> row = _precision.AsSpan(channel * _channels, _channels);
        TensorPrimitives.Divide(row, row[channel], _row);
        Eliminate(_products, WindowSamples, channel);
        Eliminate(_precision, _channels, channel);
    }

    /// <summary>
    /// The log share of an included channel's residual that can be noise: 0 if it is broadband, and far less if it is
    /// a mu or beta rhythm under that one electrode.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public float LogNoiseShare(int channel)
    {
        float[] products = _anyExcluded ? _products : _fullProducts;
        for (int n = 0; n < WindowSamples; n++)
        {
            int sample = ((_slot * Hop.Samples) + n) % WindowSamples;
            _column[n] = products[(sample * _channels) + channel];
        }

        return Rhythm.LogNoiseShare(_column.AsSpan(0, WindowSamples));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Measure()
    {
        float[] products = _anyExcluded ? _products : _fullProducts;
        MeanOfProducts(products, products, _levels);
        MeanOfProducts(products, _signal, _crossPower);
        for (int channel = 0; channel < _channels; channel++)
        {
            double diagonal = _precision[channel * (_channels + 1)];
            double scale = diagonal > 0 ? 1 / diagonal : 0;
            double residual = _levels[channel] * scale * scale;
            _levels[channel] = (float)OwnPower(_signalPower[channel], residual, _crossPower[channel] * scale);
        }

        LogPower.Apply(_levels);
    }

    /// <summary>
    /// What is left of a channel x after the best multiple b of its prediction p = x − r is taken away.
    /// </summary>
    /// <remarks>
    /// Fitting b keeps a channel with another gain from looking noisy. Where p explains x well and b exceeds 1, the
    /// result is divided by b² as well.
    /// </remarks>
    /// <param name="signal">The mean of x².</param>
    /// <param name="residual">The mean of r².</param>
    /// <param name="cross">The mean of x·r.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double OwnPower(double signal, double residual, double cross)
    {
        double prediction = signal - (2 * cross) + residual;
        if (prediction <= RoundingShare * signal || signal == 0)
        {
            return signal;
        }

        double gain = (signal - cross) / prediction;
        double explainedShare = gain * gain * prediction / signal;
        double left = signal * double.MaxNative(1 - explainedShare, RoundingShare);
        double trustedGain = gain * explainedShare;
        return left / double.MaxNative(1, trustedGain * trustedGain);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MeanOfProducts(float[] first, float[] second, float[] means)
    {
        TensorPrimitives.Multiply<float>(first, second, _squares);
        Kernels.Multiply<float>(MeanWeights, _squares, means, 1, WindowSamples, _channels);
    }

    // matrix −= (its column of that channel) · _row.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Eliminate(float[] matrix, int rows, int channel)
    {
        for (int row = 0; row < rows; row++)
        {
            _column[row] = matrix[(row * _channels) + channel];
        }

        Kernels.Multiply<float>(_column, _row, matrix, rows, 1, _channels, scale: -1, keep: 1);
    }
}
