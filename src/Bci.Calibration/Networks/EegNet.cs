using Bci.Calibration.Classifiers;
using Bci.Calibration.Export;

namespace Bci.Calibration.Networks;

/// <summary>The size of an EEGNet: F₁ temporal filters, each with D spatial filters.</summary>
/// <param name="EarlyDropout">Adds the dropout that Viana (§4.7, step 3) has between the temporal and the spatial filters.</param>
internal sealed record EegNetShape(int TemporalFilters, int Depth, bool EarlyDropout = false, float Dropout = 0.5f);

/// <summary>EEGNet (Lawhern et al. 2018; Viana §4.7) on windows of [channel, sample] at 128 Hz.</summary>
/// <remarks>
/// The temporal and spatial filters are linear and commute, and the second batch norm undoes whatever the first does.
/// So the spatial filters go first and the first batch norm is left out: the same function, with F₁·D rows to filter instead of F₁·channels.
/// Early dropout stands between the two, so that shape trains in the published order; both export in the fast one.
/// </remarks>
internal sealed class EegNet : ITrainedClassifier
{
    public const int LeastSamples = FirstPool * SecondPool;

    private const int FirstPool = 4;
    private const int SecondPool = 8;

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
        const int TemporalTaps = 64,
            DepthwiseTaps = 16; // Half a second each, at 128 Hz and at 32 Hz.
        int filters = shape.TemporalFilters,
            maps = filters * shape.Depth,
            pooled = samples / FirstPool,
            summary = maps * (pooled / SecondPool);
        (_channels, _samples, _depth, _maps) = (channels, samples, shape.Depth, maps);

        var kernels = new Parameter(
            Parameter.Uniform(filters * TemporalTaps, TemporalTaps, filters * TemporalTaps, random)
        );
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
        _depthwise = new TemporalConvolution(
            new(Parameter.Uniform(maps * DepthwiseTaps, DepthwiseTaps, maps * DepthwiseTaps, random)),
            DepthwiseTaps,
            maps,
            maps,
            pooled
        );
        _pointwise = new ChannelMix(new(Parameter.Uniform(maps * maps, maps, maps, random)), 1, maps, maps, pooled);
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

    public void Predict(ReadOnlySpan<float> features, Span<float> probabilities) =>
        Network.Predict(features, probabilities);

    /// <summary>Every batch norm is folded into the weights before it.</summary>
    public string Export(OnnxGraph graph, string features)
    {
        float[] patterns = _spatial.Weights.Values,
            mixes = _pointwise.Weights.Values;
        List<float> kernels = [],
            shifts = [];
        for (int map = 0; map < _maps; map++)
        {
            (float earlyScale, float earlyShift) = _temporalNorm?.Folded(map / _depth) ?? (1, 0);
            (float scale, float shift) = _spatialNorm.Folded(map);
            kernels.AddRange(
                _temporal
                    .KernelOf(_temporalNorm is null ? map : map / _depth * _channels)
                    .ToArray()
                    .Select(tap => tap * earlyScale * scale)
            );
            shifts.Add(shift + (scale * earlyShift * patterns.Skip(map * _channels).Take(_channels).Sum()));
        }

        string x = graph.Node("Reshape", [features, graph.Integers(-1, _channels, _samples)]);
        x = graph.Node("MatMul", [graph.Constant(patterns, _maps, _channels), x]);
        x = Pool(Filter(x, _temporal, [.. kernels], [.. shifts]), FirstPool);
        x = Filter(x, _depthwise, _depthwise.Parameters.Single().Values, new float[_maps]);
        float[] foldedMixes = [.. mixes.Select((weight, i) => weight * _separableNorm.Folded(i / _maps).Scale)];
        float[] mixShifts = [.. Enumerable.Range(0, _maps).Select(map => _separableNorm.Folded(map).Shift)];
        x = Pool(
            graph.Node("Conv", [x, graph.Constant(foldedMixes, _maps, _maps, 1), graph.Constant(mixShifts, _maps)]),
            SecondPool
        );
        return graph.Node("Softmax", [_dense.Export(graph, graph.Node("Flatten", [x]))]);

        string Filter(string input, TemporalConvolution layer, float[] taps, float[] biases) =>
            graph.Node(
                "Conv",
                [input, graph.Constant(taps, _maps, 1, layer.Taps), graph.Constant(biases, _maps)],
                ("group", _maps),
                ("pads", new long[] { layer.Lead, layer.Taps - 1 - layer.Lead })
            );

        string Pool(string input, long run) =>
            graph.Node(
                "AveragePool",
                [graph.Node("Elu", [input])],
                ("kernel_shape", new[] { run }),
                ("strides", new[] { run })
            );
    }
}
