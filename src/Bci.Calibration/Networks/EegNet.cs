using Bci.Calibration.Classifiers;
using Bci.Calibration.Export;

namespace Bci.Calibration.Networks;

/// <summary>The size of an EEGNet: F₁ temporal filters, each with D spatial filters.</summary>
/// <param name="EarlyDropout">Dropout between the temporal and the spatial filters (Viana §4.7, step 3).</param>
internal sealed record EegNetShape(int TemporalFilters, int Depth, bool EarlyDropout = false, float Dropout = 0.5f);

/// <summary>EEGNet (Lawhern et al. 2018; Viana §4.7) on windows of [channel, sample] at 128 Hz.</summary>
/// <remarks>
/// The temporal and spatial filters are linear and commute, and the second batch norm undoes whatever the first does.
/// So the spatial filters go first and the first batch norm is left out: the same function, with F₁·D rows to filter
/// instead of F₁·channels. Early dropout stands between the two, so that shape trains in the published order. Both
/// export in the fast one.
/// </remarks>
internal sealed class EegNet : ITrainedClassifier
{
    public const int LeastSamples = FirstPool * SecondPool;

    private const int FirstPool = 4;
    private const int SecondPool = 8;

    // Half a second each, at 128 Hz and at 32 Hz.
    private const int TemporalTaps = 64;
    private const int DepthwiseTaps = 16;

    private readonly int _channels;
    private readonly int _samples;
    private readonly int _depth;
    private readonly int _maps;
    private readonly TemporalConvolution _temporal;
    private readonly BatchNorm? _temporalNorm;
    private readonly ChannelMix _spatial;
    private readonly BatchNorm _spatialNorm;
    private readonly TemporalConvolution _depthwise;
    private readonly ChannelMix _pointwise;
    private readonly BatchNorm _separableNorm;
    private readonly Dense _dense;

    public EegNet(EegNetShape shape, int channels, int samples, int classCount, Random random)
    {
        int filters = shape.TemporalFilters;
        int maps = filters * shape.Depth;
        int pooled = samples / FirstPool;
        int summary = maps * (pooled / SecondPool);
        _channels = channels;
        _samples = samples;
        _depth = shape.Depth;
        _maps = maps;

        Parameter kernels = RandomKernels(filters, TemporalTaps, random);
        var patterns = new Parameter(Parameter.Uniform(maps * channels, channels, maps * channels, random))
        {
            MaxNorm = (channels, 1),
        };
        Layer[] front;
        if (shape.EarlyDropout)
        {
            _temporal = new TemporalConvolution(kernels, TemporalTaps, channels, filters * channels, samples);
            _temporalNorm = new BatchNorm(filters, channels * samples);
            _spatial = new ChannelMix(patterns, filters, channels, shape.Depth, samples);
            front = [_temporal, _temporalNorm, new Dropout(shape.Dropout, _temporal.Outputs), _spatial];
        }
        else
        {
            _spatial = new ChannelMix(patterns, 1, channels, maps, samples);
            _temporal = new TemporalConvolution(kernels, TemporalTaps, maps, maps, samples);
            front = [_spatial, _temporal];
        }

        _spatialNorm = new BatchNorm(maps, samples);
        Parameter depthwiseKernels = RandomKernels(maps, DepthwiseTaps, random);
        _depthwise = new TemporalConvolution(depthwiseKernels, DepthwiseTaps, maps, maps, pooled);
        var mixes = new Parameter(Parameter.Uniform(maps * maps, maps, maps, random));
        _pointwise = new ChannelMix(mixes, groups: 1, maps, maps, pooled);
        _separableNorm = new BatchNorm(maps, pooled);
        _dense = new Dense(summary, classCount, random, maxNorm: 0.25f);
        Network = new Network(
            channels * samples,
            [
                .. front,
                _spatialNorm,
                new Activation(Nonlinearity.Elu, maps * samples),
                new AveragePool(FirstPool, maps, samples),
                new Dropout(shape.Dropout, maps * pooled),
                _depthwise,
                _pointwise,
                _separableNorm,
                new Activation(Nonlinearity.Elu, maps * pooled),
                new AveragePool(SecondPool, maps, pooled),
                new Dropout(shape.Dropout, summary),
                _dense,
            ]
        );
    }

    public Network Network { get; }

    /// <summary>How long it was trained, the epochs of patience included.</summary>
    public int Epochs { get; set; }

    public void Predict(ReadOnlySpan<float> features, Span<float> probabilities) =>
        Network.Predict(features, probabilities);

    /// <summary>Every batch norm is folded into the weights before it.</summary>
    public string Export(OnnxGraph graph, string features)
    {
        string x = graph.Node("Reshape", [features, graph.Integers(-1, _channels, _samples)]);
        x = graph.Node("MatMul", [graph.Constant(_spatial.Weights.Values, _maps, _channels), x]);
        (float[] kernels, float[] shifts) = FoldedTemporalFilters();
        x = ExportConvolution(graph, x, _temporal, kernels, shifts);
        x = ExportEluAndPool(graph, x, FirstPool);
        x = ExportConvolution(graph, x, _depthwise, _depthwise.Parameters.Single().Values, new float[_maps]);
        x = ExportPointwise(graph, x);
        x = ExportEluAndPool(graph, x, SecondPool);
        x = graph.Node("Flatten", [x]);
        return graph.Node("Softmax", [_dense.Export(graph, x)]);
    }

    private static Parameter RandomKernels(int count, int taps, Random random) =>
        new(Parameter.Uniform(count * taps, fanIn: taps, fanOut: count * taps, random));

    /// <returns>[map, tap] and [map], with the first two batch norms in them.</returns>
    private (float[] Kernels, float[] Shifts) FoldedTemporalFilters()
    {
        float[] kernels = new float[_maps * TemporalTaps];
        float[] shifts = new float[_maps];
        for (int map = 0; map < _maps; map++)
        {
            int filter = map / _depth;
            (float earlyScale, float earlyShift) = _temporalNorm?.Folded(filter) ?? (1, 0);
            (float scale, float shift) = _spatialNorm.Folded(map);
            Span<float> kernel = _temporal.KernelOf(_temporalNorm is null ? map : filter * _channels);
            for (int tap = 0; tap < TemporalTaps; tap++)
            {
                kernels[(map * TemporalTaps) + tap] = kernel[tap] * earlyScale * scale;
            }

            float spatialSum = _spatial.Weights.Values.Skip(map * _channels).Take(_channels).Sum();
            shifts[map] = shift + (scale * earlyShift * spatialSum);
        }

        return (kernels, shifts);
    }

    private string ExportConvolution(OnnxGraph graph, string x, TemporalConvolution layer, float[] taps, float[] biases)
    {
        string[] inputs = [x, graph.Constant(taps, _maps, 1, layer.Taps), graph.Constant(biases, _maps)];
        long[] pads = [layer.Lead, layer.Taps - 1 - layer.Lead];
        return graph.Node("Conv", inputs, ("group", _maps), ("pads", pads));
    }

    private string ExportPointwise(OnnxGraph graph, string x)
    {
        float[] mixes = _pointwise.Weights.Values;
        float[] folded = [.. mixes.Select((weight, i) => weight * _separableNorm.Folded(i / _maps).Scale)];
        float[] shifts = [.. Enumerable.Range(0, _maps).Select(map => _separableNorm.Folded(map).Shift)];
        return graph.Node("Conv", [x, graph.Constant(folded, _maps, _maps, 1), graph.Constant(shifts, _maps)]);
    }

    private static string ExportEluAndPool(OnnxGraph graph, string x, long poolSize)
    {
        string activated = graph.Node("Elu", [x]);
        long[] size = [poolSize];
        return graph.Node("AveragePool", [activated], ("kernel_shape", size), ("strides", size));
    }
}
