using Bci.Runtime.Devices.Links;
using Bci.Runtime.Outputs;
using Bci.Runtime.Threading;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Devices;

/// <summary>Drives one device from a thread of its own, which alone opens it, writes to it and waits for it.</summary>
/// <remarks>
/// The gate is used under one monitor, which is never held during a call to the device. Whoever changes the gate
/// pulses the monitor. The device outlasts runs, so its least pause holds between them too.
/// </remarks>
internal sealed class DeviceOutput : IDeviceOutput
{
    public const string MarkerPrefix = "bci:device:";

    private const double CheckSeconds = 0.25;
    private const double RetrySeconds = 0.5;
    private const double StuckSeconds = 1;

    // Time for a refusal of the first messages to come back.
    private const double EchoSeconds = 0.02;

    private readonly object _monitor = new();
    private readonly DevicePlan _plan;
    private readonly DeviceGate _gate;
    private readonly DeviceHealth _health;
    private readonly Thread _thread;
    private Action<string>? _mark;
    private double _busySinceSeconds = double.PositiveInfinity;
    private string _misfit = "";
    private bool _hasBeenTried;
    private bool _isClosing;

    public DeviceOutput(DevicePlan plan, double longestSilenceSeconds, Notices notices)
    {
        _plan = plan;
        _gate = new DeviceGate(plan.Settings, longestSilenceSeconds);
        _health = new DeviceHealth(plan.Name, notices);
        _thread = new Thread(Run) { Name = "bci device", IsBackground = true };
        _thread.Start();
    }

    public DeviceStatus Status
    {
        get
        {
            lock (_monitor)
            {
                ReportIfStuck();
                string problem = _health.Problem.Length > 0 ? _health.Problem : _misfit;
                return new DeviceStatus(_plan.Name, _plan.Kind, IsOn, problem);
            }
        }
    }

    private bool IsOn => _gate.Current != DeviceGate.Off;

    /// <summary>Matches the device's messages to a model's classes by name.</summary>
    /// <param name="classNames">Null in place of a class that is never commanded.</param>
    /// <returns>A warning if the device has messages that this model can never send.</returns>
    public string? Bind(IReadOnlyList<string?> classNames)
    {
        StringComparer anyCase = StringComparer.OrdinalIgnoreCase;
        string[] own = [.. _plan.Messages.Select(message => message.ClassName)];
        string?[] unused = [.. own.Except(classNames, anyCase)];
        string known = string.Join(", ", classNames.OfType<string>());
        string misfit = $"The model never commands {string.Join(" or ", unused)}; it has {known}.";
        int IndexOf(string? name) => Array.FindIndex(own, candidate => anyCase.Equals(candidate, name));

        lock (_monitor)
        {
            _gate.MessageOfClass = [.. classNames.Select(IndexOf)];
            _misfit = unused.Length == own.Length ? misfit : "";
        }

        string extent = unused.Length == own.Length ? "stays off" : "has messages that are never sent";
        return unused.Length == 0 ? null : $"The device '{_plan.Name}' {extent}. {misfit}";
    }

    public void BeginRun(Action<string> mark) => Volatile.Write(ref _mark, mark);

    public void SetArmed(bool armed)
    {
        lock (_monitor)
        {
            _gate.IsArmed = armed;
            Monitor.PulseAll(_monitor);
        }
    }

    public IReadOnlyList<string> EndRun()
    {
        SetArmed(false);
        Volatile.Write(ref _mark, null);
        return _health.TakeWarnings();
    }

    public void Publish(in DecisionEvent decision)
    {
        lock (_monitor)
        {
            _gate.Take(decision);
            ReportIfStuck();
            Monitor.PulseAll(_monitor);
        }
    }

    /// <summary>Waits until the device has been opened or has failed to, but not beyond a time on the clock.</summary>
    public void AwaitFirstTry(double deadlineSeconds) => Await(() => _hasBeenTried, deadlineSeconds);

    /// <returns>False if the device may still be on at that time on the clock.</returns>
    public bool AwaitOff(double deadlineSeconds) => Await(() => !IsOn, deadlineSeconds);

    /// <summary>The thread switches the device off, closes it and ends.</summary>
    public void BeginClosing()
    {
        lock (_monitor)
        {
            _isClosing = true;
            SetArmed(false);
        }
    }

    public void AwaitClosed(double deadlineSeconds) => _thread.Join(MsUntil(deadlineSeconds));

    public override string ToString() => $"'{_plan.Name}'";

    private static int MsUntil(double seconds) => (int)Math.Ceiling(1000 * Math.Max(0, seconds - Clock.NowSeconds));

    private bool Await(Func<bool> condition, double deadlineSeconds)
    {
        lock (_monitor)
        {
            while (!condition() && Clock.NowSeconds < deadlineSeconds)
            {
                Monitor.Wait(_monitor, MsUntil(deadlineSeconds));
            }

            return condition();
        }
    }

    /// <returns>False if the device is to be closed.</returns>
    private bool Pause(double seconds) => !Await(() => _isClosing, Clock.NowSeconds + seconds);

    // The device's own thread cannot say that it is blocked.
    private void ReportIfStuck()
    {
        if (Clock.NowSeconds - Volatile.Read(ref _busySinceSeconds) > StuckSeconds)
        {
            _health.Fail("It does not answer.", IsOn);
        }
    }

    private void Run()
    {
        LiveThread.RaisePriority();
        do
        {
            try
            {
                Serve();
            }
            catch (Exception failure)
            {
                // Whatever a driver throws, the process and the other devices go on.
                _health.Fail(failure.Message, IsOn);
            }

            Volatile.Write(ref _busySinceSeconds, double.PositiveInfinity);
            NoteTried();
        } while (Pause(RetrySeconds));
    }

    private void Serve()
    {
        Volatile.Write(ref _busySinceSeconds, Clock.NowSeconds);
        using IDeviceLink link = _plan.Open();
        Volatile.Write(ref _busySinceSeconds, double.PositiveInfinity);
        Pause((_plan.Settings.StartupMs ?? 0) / 1000);

        // A crash or a pulled cable may have left it on.
        foreach (ClassMessages message in _plan.Messages.DistinctBy(message => Convert.ToHexString(message.Off)))
        {
            Send(link, message.Off);
        }

        Pause(EchoSeconds);
        link.Check();
        NoteOff();
        _health.Recover();
        NoteTried();
        while (Step(link))
        {
            link.Check();
            _health.Recover();
        }
    }

    /// <summary>Sends the message that is due, or waits a moment for one.</summary>
    /// <returns>False if the device is off and to be closed.</returns>
    private bool Step(IDeviceLink link)
    {
        int current;
        int due;
        lock (_monitor)
        {
            double nowSeconds = Clock.NowSeconds;
            current = _gate.Current;
            due = _gate.Due(nowSeconds);
            if (due == current)
            {
                if (_isClosing)
                {
                    return false;
                }

                Monitor.Wait(_monitor, MsUntil(Math.Min(_gate.NextChangeSeconds(), nowSeconds + CheckSeconds)));
                return true;
            }

            if (due != DeviceGate.Off)
            {
                _gate.SwitchOn(due, nowSeconds);
            }
        }

        if (due == DeviceGate.Off)
        {
            Send(link, _plan.Messages[current].Off);
            NoteOff();
        }
        else
        {
            Send(link, _plan.Messages[due].On);
            Mark($"on:{_plan.Messages[due].ClassName}");
        }

        return true;
    }

    private void Send(IDeviceLink link, byte[] message)
    {
        if (message.Length > 0)
        {
            Volatile.Write(ref _busySinceSeconds, Clock.NowSeconds);
            link.Send(message);
            Volatile.Write(ref _busySinceSeconds, double.PositiveInfinity);
        }
    }

    private void NoteOff()
    {
        if (IsOn)
        {
            Mark("off");
        }

        lock (_monitor)
        {
            _gate.SwitchOff(Clock.NowSeconds);
            Monitor.PulseAll(_monitor);
        }
    }

    private void NoteTried()
    {
        lock (_monitor)
        {
            _hasBeenTried = true;
            Monitor.PulseAll(_monitor);
        }
    }

    private void Mark(string change) => Volatile.Read(ref _mark)?.Invoke($"{MarkerPrefix}{_plan.Name}:{change}");
}
