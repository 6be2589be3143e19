using Bci.Runtime.Threading;

namespace Bci.Runtime.Devices;

/// <summary>What is wrong with a device. The operator is told of each change once. Any thread may call.</summary>
internal sealed class DeviceHealth(string name, Notices notices)
{
    private readonly Lock _lock = new();
    private readonly List<string> _warnings = [];
    private volatile string _problem = "";

    /// <summary>Empty while the device works.</summary>
    public string Problem => _problem;

    public void Fail(string cause, bool mayBeOn)
    {
        string problem = mayBeOn ? $"{cause} It may still be on: switch it off by hand." : cause;
        lock (_lock)
        {
            if (problem == _problem)
            {
                return;
            }

            _problem = problem;
            if (!_warnings.Contains(Warning()))
            {
                _warnings.Add(Warning());
            }

            notices.Tell(Warning());
        }
    }

    public void Recover()
    {
        lock (_lock)
        {
            if (_problem.Length > 0)
            {
                _problem = "";
                notices.Tell($"The device '{name}' works again.", isWarning: false);
            }
        }
    }

    /// <summary>The warnings since the last call, beginning with one that still held then.</summary>
    public string[] TakeWarnings()
    {
        lock (_lock)
        {
            string[] taken = [.. _warnings];
            _warnings.Clear();
            if (_problem.Length > 0)
            {
                _warnings.Add(Warning());
            }

            return taken;
        }
    }

    private string Warning() => $"The device '{name}' does not work, and bci keeps trying it. {_problem}";
}
