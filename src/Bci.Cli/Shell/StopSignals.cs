using System.Runtime.InteropServices;

namespace Bci.Cli.Shell;

/// <summary>
/// Turns Ctrl+C, SIGTERM, SIGQUIT and SIGHUP into a request to finish cleanly. On Windows the last three are a
/// shutdown, Ctrl+Break and the closing of the console. Dispose it when the command has finished.
/// </summary>
internal sealed class StopSignals : IDisposable
{
    private const PosixSignal Sigxfsz = (PosixSignal)25;

    // Held until the process ends, since the signal is handled some time after the write that raised it.
    private static PosixSignalRegistration? _fileSizeLimit;

    // Neither is disposed, since a handler may still be running when the command ends.
    private readonly CancellationTokenSource _stop = new();
    private readonly TaskCompletionSource _finished = new();
    private readonly List<PosixSignalRegistration> _registrations = [];
    private int _stopRequests;

    public StopSignals()
    {
        PosixSignal[] signals = [PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGQUIT, PosixSignal.SIGHUP];
        foreach (PosixSignal signal in signals)
        {
            _registrations.Add(PosixSignalRegistration.Create(signal, RequestStop));
        }

        SurviveFileSizeLimit();
    }

    public CancellationToken Token => _stop.Token;

    /// <summary>Makes a file size limit fail the write as a full disk does, and not end the process.</summary>
    public static void SurviveFileSizeLimit()
    {
        if (!OperatingSystem.IsWindows())
        {
            _fileSizeLimit ??= PosixSignalRegistration.Create(Sigxfsz, context => context.Cancel = true);
        }
    }

    public void Dispose()
    {
        // First, because Windows does not remove a handler while it runs.
        _finished.TrySetResult();
        foreach (PosixSignalRegistration registration in _registrations)
        {
            registration.Dispose();
        }
    }

    private void RequestStop(PosixSignalContext context)
    {
        // A second signal ends the process. Hang-ups do not count: both the shell and the kernel send one, and a
        // service manager sends one with its SIGTERM, which may arrive in either order.
        bool isHangUp = context.Signal == PosixSignal.SIGHUP;
        context.Cancel = isHangUp || Interlocked.Increment(ref _stopRequests) == 1;
        _stop.Cancel();

        // After these two, Windows ends the process as soon as the handler returns, or after five seconds.
        if (OperatingSystem.IsWindows() && (isHangUp || context.Signal == PosixSignal.SIGTERM))
        {
            _finished.Task.Wait();
        }
    }
}
