using System.Numerics;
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
    private const float RoundingShare = 1e-5f;

    private readonly int _channels;
    private readonly float[] _fullPrecision;
    private readonly float[] _precision;

    // [sample, channel], as rings of whole hops.
    private readonly float[] _signal;
    private readonly float[] _fullProducts;
    private readonly float[] _products;

    // [channel], padded to whole vectors.
    private readonly float[] _signalPower;
    private readonly float[] _signalLevels;
    private readonly float[] _crossPower;
    private readonly float[] _diagonal;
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
        int padded = Simd.WholeVectors<float>(_channels);
        _signalPower = new float[padded];
        _signalLevels = new float[padded];
        _crossPower = new float[padded];
        _diagonal = new float[padded];
        _levels = new float[padded];
        _row = new float[_channels];
        _column = new float[Math.Max(WindowSamples, _channels)];
    }

    /// <summary>
    /// [channel], the natural log of the unexplained power. It has no meaning for an excluded channel.
    /// </summary>
    public ReadOnlySpan<float> Levels => _levels.AsSpan(0, _channels);

    /// <summary>[channel], the natural log of the whole power.</summary>
    public ReadOnlySpan<float> SignalLevels => _signalLevels.AsSpan(0, _channels);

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
            _diagonal[channel] = _precision[channel * (_channels + 1)];
        }

        for (int channel = 0; channel < _channels; channel += Vector<float>.Count)
        {
            Vector<float> diagonal = new(_diagonal, channel);
            Vector<int> isIncluded = Vector.GreaterThan(diagonal, Vector<float>.Zero);
            Vector<float> scale = Vector.ConditionalSelect(isIncluded, Vector<float>.One / diagonal, default);
            Vector<float> residual = new Vector<float>(_levels, channel) * scale * scale;
            Vector<float> cross = new Vector<float>(_crossPower, channel) * scale;
            OwnPower(new Vector<float>(_signalPower, channel), residual, cross).CopyTo(_levels, channel);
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
    private static Vector<float> OwnPower(Vector<float> signal, Vector<float> residual, Vector<float> cross)
    {
        Vector<float> one = Vector<float>.One;
        Vector<float> shared = signal - cross;
        Vector<float> prediction = shared + (residual - cross);
        Vector<float> gain = shared / prediction;
        Vector<float> explainedShare = gain * (shared / signal);
        Vector<float> left = signal * Vector.MaxNative(one - explainedShare, new Vector<float>(RoundingShare));
        Vector<float> trustedGain = gain * explainedShare;
        Vector<float> own = left / Vector.MaxNative(one, trustedGain * trustedGain);

        Vector<int> hasPrediction = Vector.GreaterThan(prediction, RoundingShare * signal);
        Vector<int> hasSignal = Vector.GreaterThan(signal, Vector<float>.Zero);
        return Vector.ConditionalSelect(hasPrediction & hasSignal, own, signal);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MeanOfProducts(float[] first, float[] second, float[] means)
    {
        Span<float> sums = means.AsSpan(0, _channels);
        ColumnSums.OfProducts<float>(first, second, sums);
        TensorPrimitives.Multiply(sums, 1f / WindowSamples, sums);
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
