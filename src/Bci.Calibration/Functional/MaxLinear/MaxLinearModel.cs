using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Bci.Calibration.Numerics;

namespace Bci.Calibration.Functional;

/// <summary>
/// Guo (2.11)–(2.12) on one piece:
/// channel j is max_k b_jk·S_k(t) plus one offset, where S_k is a sum of unit sines.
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
    private readonly float[] _real;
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
        _data =
        [
            .. channels.SelectMany(channel =>
                channel.Select(value => (float)value).Concat(new float[_padded - _samples])
            ),
        ];
        _sources = new float[components * _padded];
        _real = [.. Enumerable.Range(0, _padded).Select(n => n < _samples ? 1f : 0)];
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
        Span<Vector512<float>> real = Wide.Of(_real);
        Span<Vector512<float>> weights = stackalloc Vector512<float>[_components];
        var offset = Vector512.Create((float)genes[^1]);
        double loss = 0;
        for (int channel = 0; channel < _channels; channel++)
        {
            for (int k = 0; k < weights.Length; k++)
            {
                weights[k] = Vector512.Create((float)genes[FirstWeight + (channel * _components) + k]);
            }

            Vector512<float> squares = default;
            for (int at = 0; at < real.Length; at++)
            {
                Vector512<float> winner = weights[0] * sources[at];
                for (int k = 1; k < weights.Length; k++)
                {
                    winner = Vector512.MaxNative(winner, weights[k] * sources[(k * real.Length) + at]);
                }

                Vector512<float> error = (winner + offset - data[(channel * real.Length) + at]) * real[at];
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
        int[] all = [.. Enumerable.Range(0, _components)];
        int[] wins = new int[_components];
        double Term(int channel, int k, int n) =>
            genes[FirstWeight + (channel * _components) + k] * _sources[(k * _padded) + n];
        double[][] fitted =
        [
            .. Enumerable
                .Range(0, _channels)
                .Select(channel =>
                    Enumerable
                        .Range(0, _samples)
                        .Select(n =>
                        {
                            int winner = all.MaxBy(k => Term(channel, k, n));
                            wins[winner]++;
                            return Term(channel, winner, n) + genes[^1];
                        })
                        .ToArray()
                ),
        ];
        return (
            [
                .. all.Select(k => new MaxIcaComponent(
                    [.. Enumerable.Range(k * _sines, _sines).Select(sine => genes[2 * sine] / (2 * Math.PI)).Order()],
                    [
                        .. Enumerable
                            .Range(0, _channels)
                            .Select(channel => genes[FirstWeight + (channel * _components) + k]),
                    ],
                    [.. _sources.Skip(k * _padded).Take(_samples).Select(value => (double)value)],
                    (double)wins[k] / (_channels * _samples)
                )),
            ],
            fitted
        );
    }

    // Each sine is computed for its first 16 samples and then turned on, 16 samples at a time.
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
                (sin, cos) = (
                    Vector512.MultiplyAddEstimate(sin, c, cos * s),
                    Vector512.MultiplyAddEstimate(cos, c, -(sin * s))
                );
            }
        }
    }
}
