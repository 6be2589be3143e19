using System.Runtime.InteropServices;
using Bci.Core;
using Bci.Runtime.Outputs;
using Bci.Runtime.Threading;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Devices;

/// <summary>The open devices of a session. They are switched off however the process ends, short of a kill.</summary>
internal sealed class DeviceSet : IDisposable
{
    private const double PatienceSeconds = 1;

    // The pipeline says "stale" first. This much later a device no longer waits for it to.
    private const double SilenceMarginSeconds = 0.25;

    private readonly DeviceOutput[] _devices;
    private readonly Notices _notices;
    private readonly List<PosixSignalRegistration> _signals = [];

    /// <summary>Opens the devices. One that fails is reported, and tried until it works.</summary>
    public DeviceSet(DevicePlan[] plans, double staleAfterMs, Action<string> warn, Action<string>? inform)
    {
        _notices = new Notices(warn, inform);
        _notices.Start();
        double silenceSeconds = (staleAfterMs / 1000) + SilenceMarginSeconds;
        _devices = [.. plans.Select(plan => new DeviceOutput(plan, silenceSeconds, _notices))];
        WatchForExit();

        double deadlineSeconds = Clock.NowSeconds + PatienceSeconds;
        foreach (DeviceOutput device in _devices)
        {
            device.AwaitFirstTry(deadlineSeconds);
        }
    }

    public IReadOnlyList<IDecisionOutput> Outputs => _devices;

    /// <summary>From any thread.</summary>
    public IReadOnlyList<DeviceStatus> Statuses => [.. _devices.Select(device => device.Status)];

    public void Bind(ModelDescription model)
    {
        string?[] names = [.. model.Classes.Select((known, k) => k == model.RestClass ? null : known.Name)];
        foreach (DeviceOutput device in _devices)
        {
            if (device.Bind(names) is { } warning)
            {
                _notices.Tell(warning);
            }
        }
    }

    public void Dispose()
    {
        foreach (DeviceOutput device in _devices)
        {
            device.BeginClosing();
        }

        double deadlineSeconds = Clock.NowSeconds + PatienceSeconds;
        foreach (DeviceOutput device in _devices)
        {
            device.AwaitClosed(deadlineSeconds);
            if (device.Status.IsOn)
            {
                _notices.Tell($"The device {device} did not get its off message. Switch it off by hand.");
            }
        }

        AppDomain.CurrentDomain.ProcessExit -= SwitchOff;
        AppDomain.CurrentDomain.UnhandledException -= SwitchOff;
        _signals.ForEach(registration => registration.Dispose());
        _notices.Finish();
    }

    // A second Ctrl+C or a crash ends the process without disposing anything.
    private void WatchForExit()
    {
        AppDomain.CurrentDomain.ProcessExit += SwitchOff;
        AppDomain.CurrentDomain.UnhandledException += SwitchOff;
        PosixSignal[] endings = [PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGQUIT, PosixSignal.SIGHUP];
        foreach (PosixSignal signal in endings)
        {
            _signals.Add(PosixSignalRegistration.Create(signal, _ => SwitchOff(this, EventArgs.Empty)));
        }

        if (!OperatingSystem.IsWindows())
        {
            _signals.Add(PosixSignalRegistration.Create(PosixSignal.SIGTSTP, RefuseSuspension));
        }
    }

    private void RefuseSuspension(PosixSignalContext context)
    {
        context.Cancel = true;
        _notices.Tell("bci is not suspended, because it could then switch no device off. Ctrl+C ends it.");
    }

    private void SwitchOff(object? sender, EventArgs cause)
    {
        foreach (DeviceOutput device in _devices)
        {
            device.SetArmed(false);
        }

        double deadlineSeconds = Clock.NowSeconds + PatienceSeconds;
        foreach (DeviceOutput device in _devices)
        {
            device.AwaitOff(deadlineSeconds);
        }
    }
}
