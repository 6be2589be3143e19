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

    [LibraryImport("libc", EntryPoint = "setpriority")]
    private static partial int SetPriority(int which, int who, int priority);
}
