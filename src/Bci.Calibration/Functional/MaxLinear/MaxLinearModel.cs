using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Bci.Calibration.Numerics;

namespace Bci.Calibration.Functional;

/// <summary>
/// Guo (2.11)–(2.12) on one piece: channel j is max_k b_jk·S_k(t) plus one offset, where S_k is a sum of unit sines.
/// </summary>
/// <remarks>
/// The genes are the (α, β) pairs, then b row by row, then the offset (§3.2.1). Time is centred on the piece, so that
/// errors of frequency and phase separate. It owns its scratch space: one instance serves one thread.
/// </remarks>
internal sealed class MaxLinearModel
{
    private readonly int _components;
    private readonly int _sines;
    private readonly int _channels;
    private readonly int _samples;
    private readonly int _padded;
    private readonly float[] _data;
    private readonly float[] _sources;

    // 1 for a sample and 0 for padding.
    private readonly float[] _mask;
    private readonly double _stepSeconds;

    /// <param name="channels">[channel][sample].</param>
    public MaxLinearModel(
        IReadOnlyList<double[]> channels,
        double sampleRateHz,
        int components,
        int sines,
        MaxIcaRanges ranges
    )
    {
        _components = components;
        _sines = sines;
        _channels = channels.Count;
        _samples = channels[0].Length;
        _stepSeconds = 1 / sampleRateHz;
        _padded = Wide.RoundUp(_samples);
        _data = new float[_channels * _padded];
        for (int channel = 0; channel < _channels; channel++)
        {
            TensorPrimitives.ConvertTruncating<double, float>(channels[channel], _data.AsSpan(channel * _padded));
        }

        _sources = new float[components * _padded];
        _mask = [.. Enumerable.Range(0, _padded).Select(n => n < _samples ? 1f : 0)];
        (double, double, bool)[] pair =
        [
            (2 * Math.PI * ranges.FrequencyHz.Low, 2 * Math.PI * ranges.FrequencyHz.High, false),
            (0, 2 * Math.PI, true),
        ];
        Genes =
        [
            .. Enumerable.Repeat(pair, components * sines).SelectMany(genes => genes),
            .. Enumerable.Repeat((ranges.Weight.Low, ranges.Weight.High, false), _channels * components),
            (ranges.Offset.Low, ranges.Offset.High, false),
        ];
    }

    /// <summary>Each gene's range. A phase wraps around; the others are clamped.</summary>
    public (double Low, double High, bool Wraps)[] Genes { get; }

    private int FirstWeight => 2 * _components * _sines;

    /// <summary>The sum over the channels of their unsquared L2 errors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Loss(double[] genes)
    {
        Synthesise(genes);
        Span<Vector512<float>> sources = Wide.Of(_sources);
        Span<Vector512<float>> data = Wide.Of(_data);
        Span<Vector512<float>> mask = Wide.Of(_mask);
        Span<Vector512<float>> weights = stackalloc Vector512<float>[_components];
        var offset = Vector512.Create((float)genes[^1]);
        double loss = 0;
        for (int channel = 0; channel < _channels; channel++)
        {
            for (int k = 0; k < weights.Length; k++)
            {
                weights[k] = Vector512.Create((float)Weight(genes, channel, k));
            }

            Vector512<float> squares = default;
            for (int at = 0; at < mask.Length; at++)
            {
                Vector512<float> winner = weights[0] * sources[at];
                for (int k = 1; k < weights.Length; k++)
                {
                    winner = Vector512.MaxNative(winner, weights[k] * sources[(k * mask.Length) + at]);
                }

                Vector512<float> error = (winner + offset - data[(channel * mask.Length) + at]) * mask[at];
                squares = Vector512.MultiplyAddEstimate(error, error, squares);
            }

            loss += Math.Sqrt(Vector512.Sum(squares));
        }

        return loss;
    }

    /// <summary>The components that some genes stand for, and the fitted channels [channel][sample].</summary>
    public (MaxIcaComponent[] Components, double[][] Fitted) Describe(double[] genes)
    {
        Synthesise(genes);
        int[] wins = new int[_components];
        double[][] fitted = new double[_channels][];
        for (int channel = 0; channel < _channels; channel++)
        {
            fitted[channel] = new double[_samples];
            for (int n = 0; n < _samples; n++)
            {
                int winner = Enumerable.Range(0, _components).MaxBy(k => Term(genes, channel, k, n));
                wins[winner]++;
                fitted[channel][n] = Term(genes, channel, winner, n) + genes[^1];
            }
        }

        MaxIcaComponent[] components = [.. wins.Select((count, k) => DescribeComponent(genes, k, count))];
        return (components, fitted);
    }

    private double Weight(double[] genes, int channel, int component) =>
        genes[FirstWeight + (channel * _components) + component];

    private double Term(double[] genes, int channel, int component, int sample) =>
        Weight(genes, channel, component) * _sources[(component * _padded) + sample];

    private MaxIcaComponent DescribeComponent(double[] genes, int component, int wins)
    {
        IEnumerable<int> sines = Enumerable.Range(component * _sines, _sines);
        double[] frequenciesHz = [.. sines.Select(sine => genes[2 * sine] / (2 * Math.PI)).Order()];
        double[] weights = [.. Enumerable.Range(0, _channels).Select(channel => Weight(genes, channel, component))];
        double[] course = [.. _sources.Skip(component * _padded).Take(_samples).Select(value => (double)value)];
        return new MaxIcaComponent(frequenciesHz, weights, course, (double)wins / (_channels * _samples));
    }

    // Each sine is computed for its first 16 samples and then advanced by a rotation, 16 samples at a time.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Synthesise(double[] genes)
    {
        Array.Clear(_sources);
        for (int sine = 0; sine < _components * _sines; sine++)
        {
            double step = genes[2 * sine] * _stepSeconds;
            double first = (genes[(2 * sine) + 1] - (step * (_samples - 1) / 2)) % (2 * Math.PI);
            (Vector512<float> sin, Vector512<float> cos) = Vector512.SinCos(
                Vector512.CreateSequence((float)first, (float)step)
            );
            (double turnSin, double turnCos) = Math.SinCos(Wide.Count * step);
            Vector512<float> s = Vector512.Create((float)turnSin);
            Vector512<float> c = Vector512.Create((float)turnCos);
            foreach (ref Vector512<float> source in Wide.Of(_sources.AsSpan(sine / _sines * _padded, _padded)))
            {
                source += sin;
                Vector512<float> nextSin = Vector512.MultiplyAddEstimate(sin, c, cos * s);
                cos = Vector512.MultiplyAddEstimate(cos, c, -(sin * s));
                sin = nextSin;
            }
        }
    }
}
