namespace Bci.Core.Numerics;

internal enum Taper
{
    Rectangular,

    /// <summary>The periodic Hann window, w[n] = (1 − cos(2π·n/L)) / 2.</summary>
    Hann,

    /// <summary>The periodic Hamming window, w[n] = 0.54 − 0.46·cos(2π·n/L).</summary>
    Hamming,
}

/// <summary>
/// The DFT of tapered segments as a matrix: one product transforms many segments at just the bins needed.
/// </summary>
/// <remarks>
/// <code>X[k] = Σ w[n]·x[n]·exp(−2πi·k·n/N) · √(powerScale / Σ w[n]²)</code>
/// With a power scale of 1, |X[k]|² of white noise is its variance. With 2/fs it is the one-sided density.
/// </remarks>
/// <param name="samples">The length L of a segment.</param>
/// <param name="periodSamples">N, so that bin k lies at k·fs/N Hz; null for L.</param>
internal sealed class WindowedDft(int samples, Taper taper, double powerScale = 1, double? periodSamples = null)
{
    private readonly double _periodSamples = periodSamples ?? samples;

    /// <summary>
    /// [sample]: the window with the scale applied, for a caller that needs all bins and takes an FFT.
    /// </summary>
    public double[] Window { get; } = ScaledWindow(samples, taper, powerScale);

    /// <summary>The weights of one sample in the real part of a bin and in its negated imaginary part.</summary>
    public (double Cosine, double Sine) Weights(int bin, int sample)
    {
        (double sin, double cos) = double.SinCosPi(2.0 * bin * sample / _periodSamples);
        return (Window[sample] * cos, Window[sample] * sin);
    }

    /// <summary>[2·bins, sample]: the cosine rows of all bins, then their sine rows.</summary>
    public float[] Matrix(int firstBin, int bins)
    {
        float[] matrix = new float[2 * bins * samples];
        for (int k = 0; k < bins; k++)
        {
            for (int n = 0; n < samples; n++)
            {
                (double cosine, double sine) = Weights(firstBin + k, n);
                matrix[(k * samples) + n] = (float)cosine;
                matrix[((bins + k) * samples) + n] = (float)sine;
            }
        }

        return matrix;
    }

    private static double[] ScaledWindow(int samples, Taper taper, double powerScale)
    {
        double[] window = new double[samples];
        if (taper == Taper.Rectangular)
        {
            Array.Fill(window, Math.Sqrt(powerScale / samples));
            return window;
        }

        double level = taper == Taper.Hann ? 0.5 : 0.54;
        double swing = 1 - level;
        double meanSquare = (level * level) + (swing * swing / 2);
        double scale = Math.Sqrt(powerScale / (meanSquare * samples));
        for (int n = 0; n < samples; n++)
        {
            window[n] = scale * (level - (swing * double.CosPi(2.0 * n / samples)));
        }

        return window;
    }
}
