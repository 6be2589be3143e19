namespace Bci.Core.Signals;

/// <summary>The decoder's step. Every input is resampled to one rate, so a model works at any amplifier rate.</summary>
internal static class Hop
{
    public const int RateHz = 128;
    public const int Samples = 8;
    public const int PerSecond = RateHz / Samples;
    public const double Seconds = 1.0 / PerSecond;

    public static int Count(double seconds) => (int)Math.Round(seconds * PerSecond);
}
