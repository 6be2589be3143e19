using System.Numerics;

namespace Bci.Core.Signals;

/// <summary>
/// Butterworth filters of even order as second-order sections, by the bilinear transform. Edges are 3 dB down.
/// </summary>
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
        double low = Prewarp(order, lowHz, sampleRateHz);
        double high = Prewarp(order, highHz, sampleRateHz);
        var sections = new List<Biquad>();
        for (int k = 0; k < order / 2; k++)
        {
            // Each pole of the low-pass prototype becomes two poles around the centre of the band.
            var half = Complex.FromPolarCoordinates((high - low) / 2, (Math.PI / 2) + PoleAngle(k, order));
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
        double edge = Prewarp(order, edgeHz, sampleRateHz);
        double squaredEdge = edge * edge;
        var sections = new Biquad[order / 2];
        for (int k = 0; k < sections.Length; k++)
        {
            double damping = 2 * edge * Math.Sin(PoleAngle(k, order));
            sections[k] = high
                ? Bilinear(1, 0, 0, damping, squaredEdge)
                : Bilinear(0, 0, squaredEdge, damping, squaredEdge);
        }

        return sections;
    }

    // The angle of the prototype's pole k, from the imaginary axis.
    private static double PoleAngle(int k, int order) => Math.PI * ((2 * k) + 1) / (2 * order);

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

    private static double Prewarp(int order, double edgeHz, double sampleRateHz)
    {
        bool orderFits = order is >= 2 and <= 16 && order % 2 == 0;
        bool edgeFits = edgeHz > 0 && edgeHz < sampleRateHz / 2;
        if (!orderFits || !edgeFits)
        {
            throw new ArgumentException(
                $"A filter needs an even order up to 16 and an edge between 0 and {sampleRateHz / 2} Hz, "
                    + $"not order {order} at {edgeHz} Hz."
            );
        }

        return Math.Tan(Math.PI * edgeHz / sampleRateHz);
    }
}
