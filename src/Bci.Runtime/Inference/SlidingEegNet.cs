using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Bci.Core;
using Bci.Core.Numerics;
using Bci.Core.Signals;
using static Bci.Runtime.Inference.EegNetWeights;

namespace Bci.Runtime.Inference;

/// <summary>Runs our own EEGNet, and reuses work where a window is the last one moved by a hop.</summary>
/// <remarks>
/// Only the ends are filtered again, since the zeros beyond them have moved. Any other window is computed whole, with
/// the same result. One thread at a time; a prediction allocates nothing.
/// </remarks>
internal sealed class SlidingEegNet : IClassifier
{
    // The outputs of the temporal filter that reach beyond the start, and those that reach the new hop or the end.
    private const int StartSamples = TemporalTaps / 2;
    private const int EndSamples = (TemporalTaps / 2) + Hop.Samples;

    private readonly EegNetWeights _net;
    private readonly IClassifier _head;
    private readonly int _maps;
    private readonly int _samples;
    private readonly int _pooledSamples;
    private readonly float[] _lastWindow;

    // [map, sample] and [map, pooled sample]. Each row has room for the zeros of the filter that reads it.
    private readonly float[] _mixed;
    private readonly float[] _pooled;

    // Scratch space.
    private readonly float[] _filtered;
    private readonly float[] _separate;
    private readonly float[] _joined;
    private readonly float[] _summary;
    private bool _hasLastWindow;

    /// <param name="head">The dense layer, and whatever follows it.</param>
    public SlidingEegNet(EegNetWeights net, IClassifier head)
    {
        _head = head;
        _net = net;
        _maps = net.Maps;
        _samples = net.Samples;
        _pooledSamples = _samples / FirstPool;
        _lastWindow = new float[net.Channels * _samples];
        _mixed = new float[_maps * MixedStride];
        _pooled = new float[_maps * PooledStride];
        _filtered = new float[_samples];
        _separate = new float[_maps * _pooledSamples];
        _joined = new float[_separate.Length];
        _summary = new float[net.Outputs];
    }

    private int MixedStride => _samples + TemporalTaps;

    private int PooledStride => _pooledSamples + DepthwiseTaps;

    /// <summary>Whether it fits the model, with windows of whole pools that are longer than their two ends.</summary>
    public static bool Suits(EegNetWeights net, int featureCount)
    {
        bool fitsModel = (long)net.Channels * net.Samples == featureCount;
        bool hasWholePools = net.Samples % (FirstPool * SecondPool) == 0;
        return fitsModel && hasWholePools && net.Samples > StartSamples + EndSamples;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Predict(ReadOnlySpan<float> features, Span<float> probabilities)
    {
        if (FollowsLastWindow(features))
        {
            Slide();
            Mix(features, first: _samples - Hop.Samples);
            Filter(first: 0, StartSamples);
            Filter(first: _samples - EndSamples, EndSamples);
        }
        else
        {
            Mix(features, first: 0);
            Filter(first: 0, _samples);
        }

        features.CopyTo(_lastWindow);
        _hasLastWindow = true;
        Summarise();
        _head.Predict(_summary, probabilities);
    }

    /// <summary>Adds the bias, applies ELU, and averages each <paramref name="pool"/> values.</summary>
    /// <param name="values">Whole vectors of eight; overwritten.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ActivateAndPool(Span<float> values, float bias, int pool, Span<float> means)
    {
        foreach (ref Vector256<float> vector in MemoryMarshal.Cast<float, Vector256<float>>(values))
        {
            Vector256<float> x = vector + Vector256.Create(bias);
            Vector256<float> negative = Vector256.MinNative(x, Vector256<float>.Zero);
            vector = x - negative + (Vector256.Exp(negative) - Vector256<float>.One);
        }

        Span<Vector128<float>> quads = MemoryMarshal.Cast<float, Vector128<float>>(values);
        for (int t = 0; t < values.Length / pool; t++)
        {
            Vector128<float> sum = pool == FirstPool ? quads[t] : quads[2 * t] + quads[(2 * t) + 1];
            means[t] = Vector128.Sum(sum) * (1f / pool);
        }
    }

    private bool FollowsLastWindow(ReadOnlySpan<float> window)
    {
        int shared = _samples - Hop.Samples;
        bool follows = _hasLastWindow;
        for (int start = 0; follows && start < window.Length; start += _samples)
        {
            ReadOnlySpan<byte> before = MemoryMarshal.AsBytes(_lastWindow.AsSpan(start + Hop.Samples, shared));
            follows = MemoryMarshal.AsBytes(window.Slice(start, shared)).SequenceEqual(before);
        }

        return follows;
    }

    private void Slide()
    {
        for (int map = 0; map < _maps; map++)
        {
            MixedRow(map)[Hop.Samples..].CopyTo(MixedRow(map));
            PooledRow(map)[(Hop.Samples / FirstPool)..].CopyTo(PooledRow(map));
        }
    }

    /// <summary>The spatial filters, from one sample to the end.</summary>
    private void Mix(ReadOnlySpan<float> window, int first)
    {
        int channels = _net.Channels;
        Span<float> mixed = _mixed.AsSpan(LeadOf(TemporalTaps) + first);
        Kernels.MultiplyStrided(
            _net.Spatial,
            (channels, 1),
            window[first..],
            _samples,
            mixed,
            MixedStride,
            _maps,
            channels,
            _samples - first
        );
    }

    /// <summary>The temporal filters and the first pooling, for a stretch of samples.</summary>
    private void Filter(int first, int count)
    {
        Span<float> filtered = _filtered.AsSpan(0, count);
        for (int map = 0; map < _maps; map++)
        {
            ColumnSums.Weighted(_net.Temporal.Of(map), _mixed.AsSpan((map * MixedStride) + first), stride: 1, filtered);
            ActivateAndPool(filtered, _net.Temporal.Bias[map], FirstPool, PooledRow(map)[(first / FirstPool)..]);
        }
    }

    /// <summary>The separable convolution and the second pooling.</summary>
    private void Summarise()
    {
        int length = _pooledSamples;
        for (int map = 0; map < _maps; map++)
        {
            Span<float> row = _separate.AsSpan(map * length, length);
            ColumnSums.Weighted(_net.Depthwise.Of(map), _pooled.AsSpan(map * PooledStride), stride: 1, row);
        }

        Kernels.Multiply<float>(_net.Pointwise.Weights, _separate, _joined, _maps, _maps, length);
        for (int map = 0; map < _maps; map++)
        {
            float bias = _net.Pointwise.Bias[map] + TensorPrimitives.Dot(_net.Pointwise.Of(map), _net.Depthwise.Bias);
            ActivateAndPool(
                _joined.AsSpan(map * length, length),
                bias,
                SecondPool,
                _summary.AsSpan(map * length / SecondPool)
            );
        }
    }

    private Span<float> MixedRow(int map) => _mixed.AsSpan((map * MixedStride) + LeadOf(TemporalTaps), _samples);

    private Span<float> PooledRow(int map) =>
        _pooled.AsSpan((map * PooledStride) + LeadOf(DepthwiseTaps), _pooledSamples);
}
