using System.Runtime.CompilerServices;

namespace Bci.Core.Guards;

/// <summary>Tells a mu or beta rhythm, however strong, from noise and muscle, which are broadband.</summary>
internal static class Rhythm
{
    // A symmetric filter of five taps with zeros at 11 and 21 Hz. Its outer taps are 1.
    private const float InnerTap = -2.743f;
    private const float MiddleTap = 3.763f;

    // The filter multiplies the power of broadband noise by at least this: about 2 if white, 1 if a random walk.
    private const float LeastNoiseGain = 1;

    /// <summary>The log share of a signal's power that can be noise: 0 if it is broadband, and else negative.</summary>
    /// <param name="x">[sample], at the hops' rate.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static float LogNoiseShare(ReadOnlySpan<float> x)
    {
        float power = 0;
        float passed = 0;
        for (int n = 2; n < x.Length - 2; n++)
        {
            float filtered = x[n - 2] + x[n + 2] + (InnerTap * (x[n - 1] + x[n + 1])) + (MiddleTap * x[n]);
            passed += filtered * filtered;
            power += x[n] * x[n];
        }

        bool isRhythmic = passed > 0 && passed < LeastNoiseGain * power;
        return isRhythmic ? MathF.Log(passed / (LeastNoiseGain * power)) : 0;
    }
}
