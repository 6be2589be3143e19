namespace Bci.Cli.Shell;

internal enum ExitStatus
{
    Done = 0,

    /// <summary>Signal quality or the latency budget.</summary>
    CheckFailed = 1,
    BadInput = 2,
    DeviceFailed = 3,

    /// <summary>Stopped by Ctrl+C before there was a result; the shell's convention.</summary>
    Interrupted = 130,
}
