using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Bci.Runtime.Timing;

/// <summary>Sleeps until a moment. Thread.Sleep rounds to 1 ms, and on Windows to 15.6 ms.</summary>
/// <remarks>One thread at a time.</remarks>
internal sealed partial class Pacer : IDisposable
{
    private const double LongestSleepSeconds = 0.05;
    private const double SpinShare = 0.02;
    private const double LongestSpinSeconds = 0.0004;
    private const uint HighResolution = 0x2;
    private const uint AllAccess = 0x1F0003;

    private readonly SafeWaitHandle? _timer = OperatingSystem.IsWindows()
        ? CreateWaitableTimer(0, 0, HighResolution, AllAccess)
        : null;

    /// <returns>False if <paramref name="stop"/> came first.</returns>
    public bool SleepUntil(double seconds, CancellationToken stop)
    {
        while (!stop.IsCancellationRequested)
        {
            double left = seconds - Clock.NowSeconds;
            if (left is not > 0)
            {
                break;
            }

            // In short steps, so that a request to stop is soon seen.
            Sleep(Math.Min(left, LongestSleepSeconds));
        }

        return !stop.IsCancellationRequested;
    }

    /// <summary>Sleeps, then spins for the last 2% of the wait, up to 0.4 ms.</summary>
    /// <remarks>
    /// For a paced source: a timer's lateness would count as latency, which a real amplifier does not add.
    /// </remarks>
    public bool ArriveAt(double seconds, CancellationToken stop)
    {
        double spinSeconds = Math.Clamp(SpinShare * (seconds - Clock.NowSeconds), 0, LongestSpinSeconds);
        SleepUntil(seconds - spinSeconds, stop);
        while (!stop.IsCancellationRequested && Clock.NowSeconds < seconds)
        {
            Thread.SpinWait(1);
        }

        return !stop.IsCancellationRequested;
    }

    public void Dispose() => _timer?.Dispose();

    private static bool TryWait(SafeWaitHandle timer, double seconds)
    {
        // A negative due time is relative to now.
        long due = -1 - (long)(seconds * 1e7);
        return !timer.IsInvalid && SetWaitableTimer(timer, due, 0, 0, 0, 0) && WaitForSingleObject(timer, 1000) == 0;
    }

    private void Sleep(double seconds)
    {
        if (_timer is null)
        {
            // A signal may end it early; the caller's loop sleeps again.
            _ = NanoSleep(new TimeSpec(0, (nint)(seconds * 1e9)), 0);
        }
        else if (!TryWait(_timer, seconds))
        {
            // Windows before 10 1803 has no high-resolution timer.
            Thread.Sleep(1);
        }
    }

    [LibraryImport("libc", EntryPoint = "nanosleep")]
    private static partial int NanoSleep(in TimeSpec duration, nint remaining);

    [LibraryImport("kernel32", EntryPoint = "CreateWaitableTimerExW")]
    private static partial SafeWaitHandle CreateWaitableTimer(nint attributes, nint name, uint flags, uint access);

    [LibraryImport("kernel32")]
    [return: MarshalAs(UnmanagedType.Bool)]
    private static partial bool SetWaitableTimer(
        SafeWaitHandle timer,
        in long dueIn100Nanoseconds,
        int period,
        nint routine,
        nint argument,
        int resume
    );

    [LibraryImport("kernel32")]
    private static partial uint WaitForSingleObject(SafeWaitHandle handle, uint milliseconds);

    private readonly record struct TimeSpec(nint Seconds, nint Nanoseconds);
}
