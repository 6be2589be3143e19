using System.Numerics;

namespace Bci.Core.Signals;

/// <summary>H(z) = (B0 + B1·z⁻¹ + B2·z⁻²) / (1 + A1·z⁻¹ + A2·z⁻²).</summary>
internal readonly record struct Biquad(double B0, double B1, double B2, double A1, double A2)
{
    /// <summary>A zero at <paramref name="frequencyHz"/>, 3 dB down over <paramref name="widthHz"/>.</summary>
    public static Biquad Notch(double frequencyHz, double widthHz, double sampleRateHz)
    {
        double gain = 1 / (1 + Math.Tan(Math.PI * widthHz / sampleRateHz)),
            cos = Math.Cos(2 * Math.PI * frequencyHz / sampleRateHz);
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
        return -(Response(frequencyHz + StepHz, sampleRateHz) / Response(frequencyHz, sampleRateHz)).Phase
            / (2 * Math.PI * StepHz);
    }
}

/// <summary>Butterworth filters of even order as second-order sections, by the bilinear transform. Edges are 3 dB down.</summary>
internal static class Butterworth
{
    public static Biquad[] LowPass(int order, double edgeHz, double sampleRateHz) =>
        Sections(order, edgeHz, sampleRateHz, high: false);

    public static Biquad[] HighPass(int order, double edgeHz, double sampleRateHz) =>
        Sections(order, edgeHz, sampleRateHz, high: true);

    /// <summary>Has <paramref name="order"/> sections, since each edge falls off with that order.</summary>
    public static Biquad[] BandPass(int order, double lowHz, double highHz, double sampleRateHz)
    {
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(highHz, lowHz);
        double low = Warp(order, lowHz, sampleRateHz),
            high = Warp(order, highHz, sampleRateHz);
        var sections = new List<Biquad>();
        for (int k = 0; k < order / 2; k++)
        {
            // Each pole of the low-pass prototype becomes two poles around the centre of the band.
            var half = Complex.FromPolarCoordinates(
                (high - low) / 2,
                (Math.PI / 2) + (Math.PI * ((2 * k) + 1) / (2 * order))
            );
            var spread = Complex.Sqrt((half * half) - (low * high));
            foreach (var pole in new[] { half + spread, half - spread })
            {
                sections.Add(Bilinear(0, high - low, 0, -2 * pole.Real, pole.Magnitude * pole.Magnitude));
            }
        }

        return [.. sections];
    }

    private static Biquad[] Sections(int order, double edgeHz, double sampleRateHz, bool high)
    {
        double edge = Warp(order, edgeHz, sampleRateHz);
        return
        [
            .. Enumerable
                .Range(0, order / 2)
                .Select(k =>
                    Bilinear(
                        high ? 1 : 0,
                        0,
                        high ? 0 : edge * edge,
                        2 * edge * Math.Sin(Math.PI * ((2 * k) + 1) / (2 * order)),
                        edge * edge
                    )
                ),
        ];
    }

    // Maps (n2·s² + n1·s + n0) / (s² + d1·s + d0) with s = (1 − z⁻¹) / (1 + z⁻¹).
    private static Biquad Bilinear(double n2, double n1, double n0, double d1, double d0)
    {
        double a0 = 1 + d1 + d0;
        return new Biquad(
            (n2 + n1 + n0) / a0,
            2 * (n0 - n2) / a0,
            (n2 - n1 + n0) / a0,
            2 * (d0 - 1) / a0,
            (1 - d1 + d0) / a0
        );
    }

    private static double Warp(int order, double edgeHz, double sampleRateHz) =>
        order is >= 2 and <= 16 && order % 2 == 0 && edgeHz > 0 && edgeHz < sampleRateHz / 2
            ? Math.Tan(Math.PI * edgeHz / sampleRateHz)
            : throw new ArgumentException(
                $"A filter needs an even order up to 16 and an edge between 0 and {sampleRateHz / 2} Hz, not order {order} at {edgeHz} Hz."
            );
}
