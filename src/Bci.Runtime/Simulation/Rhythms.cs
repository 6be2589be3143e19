namespace Bci.Runtime.Simulation;

/// <summary>Noise through one pole, with a variance of 1.</summary>
internal struct SlowNoise(double cornerHz, double sampleRateHz)
{
    private readonly double _pole = Math.Exp(-2 * Math.PI * cornerHz / sampleRateHz);
    private readonly double _gain = Math.Sqrt(1 - Math.Exp(-4 * Math.PI * cornerHz / sampleRateHz));
    private double _value;

    /// <summary>Uniform noise with a variance of 1; the filters that it drives make it Gaussian.</summary>
    public static double White(Random random) => (random.NextDouble() - 0.5) * 3.4641016151377544;

    public double Next(Random random)
    {
        _value = (_pole * _value) + (_gain * White(random));
        return _value;
    }
}

/// <summary>
/// One patch of cortex: a signal of about unit variance that waxes and wanes, which is what lets ICA find it.
/// </summary>
internal abstract class CorticalSource(double waxing, double sampleRateHz)
{
    private SlowNoise _envelope = new(cornerHz: 0.4, sampleRateHz);

    public double Next(Random random) => Carrier(random) * Math.Exp(waxing * (_envelope.Next(random) - waxing));

    protected abstract double Carrier(Random random);
}

/// <summary>1/f noise: poles of equal variance, spaced evenly in log frequency.</summary>
internal sealed class Background(double sampleRateHz) : CorticalSource(waxing: 0.3, sampleRateHz)
{
    private readonly SlowNoise[] _poles = [new(0.4, sampleRateHz), new(2, sampleRateHz), new(10, sampleRateHz)];

    protected override double Carrier(Random random) =>
        (_poles[0].Next(random) + _poles[1].Next(random) + (0.7 * _poles[2].Next(random))) / 1.58;
}

/// <summary>A narrow-band rhythm: a sine whose two quadrature amplitudes wander.</summary>
internal sealed class Rhythm(double frequencyHz, double bandwidthHz, double sampleRateHz)
    : CorticalSource(waxing: 0.2, sampleRateHz)
{
    private SlowNoise _inPhase = new(bandwidthHz / 2, sampleRateHz);
    private SlowNoise _quadrature = new(bandwidthHz / 2, sampleRateHz);
    private readonly double _radiansPerSample = Math.Tau * frequencyHz / sampleRateHz;
    private double _phase;

    protected override double Carrier(Random random)
    {
        _phase = (_phase + _radiansPerSample) % Math.Tau;
        (double sin, double cos) = Math.SinCos(_phase);
        return (_inPhase.Next(random) * cos) + (_quadrature.Next(random) * sin);
    }
}
