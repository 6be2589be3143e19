using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Bci.Runtime.Timing;

/// <summary>Sleeps until a moment. Thread.Sleep rounds to 1 ms, and on Windows to 15.6 ms.</summary>
/// <remarks>One thread at a time.</remarks>
internal sealed partial class Pacer : IDisposable
{
    private const double LongestNapSeconds = 0.05;
    private const double SpinShare = 0.02,
        LongestSpinSeconds = 0.0004;
    private const uint HighResolution = 0x2,
        AllAccess = 0x1F0003;

    private readonly SafeWaitHandle? _timer = OperatingSystem.IsWindows()
        ? CreateWaitableTimer(0, 0, HighResolution, AllAccess)
        : null;

    /// <returns>False if <paramref name="stop"/> came first.</returns>
    public bool SleepUntil(double seconds, CancellationToken stop)
    {
        for (double left; !stop.IsCancellationRequested && (left = seconds - Clock.NowSeconds) > 0; )
        {
            Nap(Math.Min(left, LongestNapSeconds));
        }

        return !stop.IsCancellationRequested;
    }

    /// <summary>For a source that stands in for an amplifier, which is not late by a timer: spins for the last 2% of the wait, up to 0.4 ms.</summary>
    public bool ArriveAt(double seconds, CancellationToken stop)
    {
        SleepUntil(seconds - Math.Clamp(SpinShare * (seconds - Clock.NowSeconds), 0, LongestSpinSeconds), stop);
        while (!stop.IsCancellationRequested && Clock.NowSeconds < seconds)
        {
            Thread.SpinWait(1);
        }

        return !stop.IsCancellationRequested;
    }

    public void Dispose() => _timer?.Dispose();

    private void Nap(double seconds)
    {
        if (_timer is null)
        {
            // A signal may cut the nap short; the caller's loop takes another.
            _ = NanoSleep(new TimeSpec(0, (nint)(seconds * 1e9)), 0);
        }
        else if (
            _timer.IsInvalid
            || !SetWaitableTimer(_timer, -1 - (long)(seconds * 1e7), 0, 0, 0, 0)
            || WaitForSingleObject(_timer, 1000) != 0
        )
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
