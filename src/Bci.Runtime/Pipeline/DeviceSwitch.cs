using Bci.Runtime.Outputs;

namespace Bci.Runtime.Pipeline;

/// <summary>Arms a run's devices without waiting for a decision. Any thread may call.</summary>
/// <remarks>Once the run has ended it leaves them alone, since they may belong to the next run by then.</remarks>
internal sealed class DeviceSwitch
{
    private readonly Lock _lock = new();
    private IDeviceOutput[] _devices;
    private string[] _warnings = [];

    public DeviceSwitch(IEnumerable<IDecisionOutput> outputs, Action<string> mark, bool armed)
    {
        _devices = [.. outputs.OfType<IDeviceOutput>()];
        foreach (IDeviceOutput device in _devices)
        {
            device.BeginRun(mark);
            device.SetArmed(armed);
        }
    }

    /// <summary>What went wrong with the devices, once <see cref="EndRun"/> has returned.</summary>
    public IReadOnlyList<string> Warnings => _warnings;

    public void SetArmed(bool armed)
    {
        lock (_lock)
        {
            foreach (IDeviceOutput device in _devices)
            {
                device.SetArmed(armed);
            }
        }
    }

    public void EndRun()
    {
        lock (_lock)
        {
            _warnings = [.. _warnings, .. _devices.SelectMany(device => device.EndRun())];
            _devices = [];
        }
    }
}
