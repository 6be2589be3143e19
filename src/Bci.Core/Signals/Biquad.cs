using System.Numerics;

namespace Bci.Core.Signals;

/// <summary>H(z) = (B0 + B1·z⁻¹ + B2·z⁻²) / (1 + A1·z⁻¹ + A2·z⁻²).</summary>
internal readonly record struct Biquad(double B0, double B1, double B2, double A1, double A2)
{
    /// <summary>A zero at <paramref name="frequencyHz"/>, 3 dB down over <paramref name="widthHz"/>.</summary>
    public static Biquad Notch(double frequencyHz, double widthHz, double sampleRateHz)
    {
        double gain = 1 / (1 + Math.Tan(Math.PI * widthHz / sampleRateHz));
        double cos = Math.Cos(2 * Math.PI * frequencyHz / sampleRateHz);
        return new Biquad(gain, -2 * gain * cos, gain, -2 * gain * cos, (2 * gain) - 1);
    }

    public Complex Response(double frequencyHz, double sampleRateHz)
    {
        var delay = Complex.FromPolarCoordinates(1, -2 * Math.PI * frequencyHz / sampleRateHz);
        return (B0 + ((B1 + (B2 * delay)) * delay)) / (1 + ((A1 + (A2 * delay)) * delay));
    }

    public double GroupDelaySeconds(double frequencyHz, double sampleRateHz)
    {
        const double StepHz = 1e-3;
        Complex change = Response(frequencyHz + StepHz, sampleRateHz) / Response(frequencyHz, sampleRateHz);
        return -change.Phase / (2 * Math.PI * StepHz);
    }
}
