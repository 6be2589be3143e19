using Bci.Runtime.Timing;

namespace Bci.Runtime.Lsl;

/// <summary>Converts between liblsl's clock and <see cref="Clock"/>, which tick together but need not share a zero.</summary>
internal static class LslClock
{
    // The smallest of several readings is the one that no interruption spoiled.
    private static readonly double OffsetSeconds = Enumerable
        .Range(0, 8)
        .Min(_ => -LslNative.lsl_local_clock() + Clock.NowSeconds);

    public static double ToLocal(double stamp) => stamp + OffsetSeconds;

    public static double ToStamp(double localSeconds) => localSeconds - OffsetSeconds;
}
