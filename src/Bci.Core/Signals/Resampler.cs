using System.Runtime.CompilerServices;
using Bci.Core.Numerics;

namespace Bci.Core.Signals;

/// <summary>Changes the rate causally, by any ratio: a low-pass against aliasing, then Lanczos interpolation.</summary>
/// <remarks>Output k, counted from 1, needs ⌈k·ratio⌉ input samples, however they are cut into blocks.</remarks>
internal sealed class Resampler
{
    private const int Taps = 8;
    private const int Lobes = Taps / 2;
    private const int Phases = 512;
    private const int AntiAliasOrder = 8;

    // As a share of the output rate: at 128 Hz the edge is 45 Hz, and what would alias below 30 Hz is 50 dB down.
    private const double AntiAliasEdge = 45.0 / 128;
    private static readonly double[] Weights = LanczosTable();

    private readonly double _inputRateHz;
    private readonly double _outputRateHz;
    private readonly int _channels;
    private readonly IirFilter _antiAlias;
    private readonly SampleRing<double> _recent;
    private long _received;
    private long _produced;

    public Resampler(double inputRateHz, double outputRateHz, int channels)
    {
        _inputRateHz = inputRateHz;
        _outputRateHz = outputRateHz;
        _channels = channels;
        double edgeHz = Math.Min(AntiAliasEdge * outputRateHz, 0.45 * inputRateHz);
        _antiAlias = new IirFilter(Butterworth.LowPass(AntiAliasOrder, edgeHz, inputRateHz), channels);
        _recent = new SampleRing<double>(Taps, channels);
    }

    /// <summary>The input samples that the next output still needs; 0 when it can be read.</summary>
    public int Needed => (int)(Math.Ceiling(NextPosition) - _received);

    private double NextPosition => (_produced + 1) * _inputRateHz / _outputRateHz;

    public double DelaySeconds(double frequencyHz) =>
        _antiAlias.GroupDelaySeconds(frequencyHz, _inputRateHz) + (((Taps / 2) - 1) / _inputRateHz);

    public void Restart()
    {
        _received = 0;
        _produced = 0;
    }

    /// <param name="block">[sample, channel], from one to <see cref="Needed"/> samples; overwritten.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Write(Span<double> block)
    {
        if (_received == 0)
        {
            _antiAlias.Prime(block);
            for (int tap = 0; tap < Taps; tap++)
            {
                _recent.Append(block[.._channels]);
            }
        }

        _antiAlias.Process(block);
        _recent.Append(block);
        _received += block.Length / _channels;
    }

    /// <param name="sample">Receives [channel].</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(Span<double> sample)
    {
        int phase = (int)(((_received - NextPosition) * Phases) + 0.5);
        ColumnSums.Weighted(Weights.AsSpan(phase * Taps, Taps), _recent.Rows, _channels, sample[.._channels]);
        _produced++;
    }

    // [phase, tap]; phase p reads the signal p / Phases samples before the tap in the middle.
    private static double[] LanczosTable()
    {
        double[] table = new double[(Phases + 1) * Taps];
        for (int phase = 0; phase <= Phases; phase++)
        {
            double sum = 0;
            for (int tap = 0; tap < Taps; tap++)
            {
                double weight = Lanczos(tap - Lobes + ((double)phase / Phases));
                table[(phase * Taps) + tap] = weight;
                sum += weight;
            }

            // An exact sum of 1 keeps a large offset from being modulated into the band.
            for (int tap = 0; tap < Taps; tap++)
            {
                table[(phase * Taps) + tap] /= sum;
            }
        }

        return table;
    }

    private static double Lanczos(double x) =>
        x == 0 ? 1 : Lobes * double.SinPi(x) * double.SinPi(x / Lobes) / (Math.PI * Math.PI * x * x);
}
