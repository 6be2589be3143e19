using Bci.Runtime.Timing;

namespace Bci.Runtime.Lsl;

/// <summary>
/// Converts between liblsl's clock and <see cref="Clock"/>, which tick together but need not share a zero.
/// </summary>
internal static class LslClock
{
    // LSL's clock is read first, so an interruption between the two reads only adds. The smallest offset is the best.
    private static readonly double OffsetSeconds = Enumerable
        .Range(0, 8)
        .Min(_ => -LslNative.lsl_local_clock() + Clock.NowSeconds);

    public static double ToLocal(double stamp) => stamp + OffsetSeconds;

    public static double ToStamp(double localSeconds) => localSeconds - OffsetSeconds;
}
