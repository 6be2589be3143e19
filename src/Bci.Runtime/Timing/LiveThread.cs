using System.Runtime.InteropServices;

namespace Bci.Runtime.Timing;

/// <summary>Scheduling for the threads between a sample's arrival and its decision.</summary>
internal static partial class LiveThread
{
    private const int Nice = -15;
    private const int ResetOnFork = 1;
    private const int OrdinaryPolicy = 0;

    // Longer than a hop's work, and shorter than an ordinary thread's slice, which lets a waking thread interrupt one
    // (Linux 6.12).
    private const long SliceNanoseconds = 500_000;

    /// <summary>
    /// Puts the calling thread ahead of drawing and other programs, as far as the system lets this user.
    /// </summary>
    /// <remarks>
    /// Threads that it starts, such as the runtime's background compiler, keep the ordinary priority.
    /// </remarks>
    public static void RaisePriority() => RaisePriority(ResetOnFork);

    /// <summary>
    /// Makes a native call whose threads are on the live path.
    /// On Linux they inherit the priority of the one that starts them.
    /// </summary>
    public static T CallWithRaisedPriority<T>(Func<T> call)
    {
        // A thread of its own, so that the caller's priority stays as it is.
        Task<T> calling = Task.Factory.StartNew(
            () =>
            {
                RaisePriority(flags: 0);
                return call();
            },
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        return calling.GetAwaiter().GetResult();
    }

    private static void RaisePriority(int flags)
    {
        // .NET's priorities do nothing on Linux.
        Thread.CurrentThread.Priority = ThreadPriority.Highest;

        // The number of the system call sched_setattr.
        nint setAttributes = RuntimeInformation.ProcessArchitecture switch
        {
            Architecture.X64 => 314,
            Architecture.Arm64 => 274,
            _ => 0,
        };

        // A policy that the user chose, as with chrt, stays.
        if (!OperatingSystem.IsLinux() || setAttributes == 0 || GetPolicy(thread: 0) != OrdinaryPolicy)
        {
            return;
        }

        // The priority needs a nice limit (ulimit -e 35); the short slice needs no right at all.
        var wanted = new SchedAttr
        {
            Size = Marshal.SizeOf<SchedAttr>(),
            Flags = flags,
            Nice = Nice,
            RuntimeNanoseconds = SliceNanoseconds,
        };
        if (SystemCall(setAttributes, thread: 0, wanted, flags: 0) != 0)
        {
            SchedAttr sliceOnly = wanted with { Nice = GetPriority(which: 0, thread: 0) };
            _ = SystemCall(setAttributes, thread: 0, sliceOnly, flags: 0);
        }
    }

    // glibc has a function for sched_setattr only from 2.41.
    [LibraryImport("libc", EntryPoint = "syscall")]
    private static partial nint SystemCall(nint number, nint thread, in SchedAttr attributes, nint flags);

    [LibraryImport("libc", EntryPoint = "sched_getscheduler")]
    private static partial int GetPolicy(int thread);

    [LibraryImport("libc", EntryPoint = "getpriority")]
    private static partial int GetPriority(int which, int thread);

    private readonly record struct SchedAttr(
        int Size,
        int Policy,
        long Flags,
        int Nice,
        int Priority,
        long RuntimeNanoseconds,
        long Deadline,
        long Period
    );
}
