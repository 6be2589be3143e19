using System.Diagnostics;

namespace Bci.Runtime.Timing;

/// <summary>The one clock of a session: monotonic seconds from an arbitrary zero.</summary>
public static class Clock
{
    public static double NowSeconds => Stopwatch.GetTimestamp() / (double)Stopwatch.Frequency;
}
