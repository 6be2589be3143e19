using Bci.Core.Numerics;

namespace Bci.Core.Tests.Numerics;

public class WindowedDftTests
{
    // The Hann window's transform is −1/4, 1/2, −1/4, so it spreads a sine on a bin in the ratio 1 : 4 : 1.
    [Theory]
    [InlineData(false, 0, 1)]
    [InlineData(true, 1.0 / 6, 4.0 / 6)]
    public void Matrix_SineOnABin_KeepsItsPower(bool hann, double sideShare, double centreShare)
    {
        const int Samples = 50;
        const double Power = 200; // Half the squared amplitude.
        float[] sine =
        [
            .. Enumerable.Range(0, Samples).Select(n => 20 * MathF.Sin((MathF.Tau * 10 * n / Samples) + 1)),
        ];
        var dft = new WindowedDft(Samples, hann ? Taper.Hann : Taper.Rectangular, powerScale: 2.0 / Samples);
        float[] parts = new float[6];

        Kernels.Multiply<float>(dft.Matrix(firstBin: 9, bins: 3), sine, parts, parts.Length, Samples, 1);

        double[] shares = [sideShare, centreShare, sideShare];
        for (int k = 0; k < 3; k++)
        {
            // Only float rounding remains.
            Assert.Equal(shares[k] * Power, (parts[k] * parts[k]) + (parts[3 + k] * parts[3 + k]), tolerance: 1e-3);
        }
    }
}
