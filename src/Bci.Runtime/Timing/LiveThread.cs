using System.Runtime.InteropServices;

namespace Bci.Runtime.Timing;

internal static partial class LiveThread
{
    private const int ProcessPriority = 0, Nice = -15;

    /// <summary>Puts the calling thread ahead of drawing and other programs, as far as the system lets this user.</summary>
    public static void Hasten()
    {
        Thread.CurrentThread.Priority = ThreadPriority.Highest;
        if (OperatingSystem.IsLinux())
        {
            // .NET's priorities do nothing on Linux, where "this process" means the calling thread. It needs a nice limit (ulimit -e 35).
            _ = SetPriority(ProcessPriority, 0, Nice);
        }
    }

    /// <summary>Makes a native call whose threads are on the live path. On Linux a thread inherits the priority of the one that starts it.</summary>
    public static T StartHastened<T>(Func<T> call) => Task.Factory.StartNew(
        () =>
        {
            Hasten();
            return call();
        },
        CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default).GetAwaiter().GetResult();

    [LibraryImport("libc", EntryPoint = "setpriority")]
    private static partial int SetPriority(int which, int who, int priority);
}
