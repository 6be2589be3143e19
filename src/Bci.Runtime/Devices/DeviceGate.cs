using Bci.Core;
using Bci.Runtime.Outputs;

namespace Bci.Runtime.Devices;

/// <summary>Says what a device should be doing, within its longest on-time and its least pause.</summary>
/// <remarks>
/// It has no clock and no lock. A "message" is an index into the device's messages, or <see cref="Off"/>.
/// </remarks>
/// <param name="longestSilenceSeconds">Without a decision for this long, the device goes off.</param>
internal sealed class DeviceGate(DeviceSettings settings, double longestSilenceSeconds)
{
    public const int Off = -1;

    // A later stimulus would no longer belong to what the person imagined.
    private const double LatestOnSeconds = 0.25;

    private int _wanted = Off;
    private double _wantedSeconds;
    private double _decisionSeconds = double.NegativeInfinity;
    private double _offDueSeconds;
    private double _pauseEndSeconds = double.NegativeInfinity;

    // A class that has used up its on-time must stop being active before it counts again.
    private int _spent = Off;

    /// <summary>[class of the model], the message of each.</summary>
    public int[] MessageOfClass { get; set; } = [];

    /// <summary>The message that was last sent.</summary>
    public int Current { get; private set; } = Off;

    public bool IsArmed
    {
        get;
        set
        {
            field = value;
            _wanted = value ? _wanted : Off;
        }
    }

    public void Take(in DecisionEvent decision)
    {
        Decision made = decision.Decision;
        _decisionSeconds = decision.Seconds;
        if (!IsArmed || !decision.Armed || made.State is DecisionState.Stale or DecisionState.Settling)
        {
            _wanted = Off;
        }
        else if (settings.Follows == DeviceTrigger.Active)
        {
            int active = MessageOf(made.ClassIndex);
            _spent = active == _spent ? _spent : Off;
            Want(active == _spent ? Off : active, decision.Seconds);
        }
        else if (decision.Command >= 0 && Current == Off && decision.Seconds >= _pauseEndSeconds)
        {
            // An artifact does not end the pulse, since a stimulator causes one itself.
            Want(MessageOf(decision.Command), decision.Seconds);
        }
    }

    /// <summary>The message that is due. Between two classes there is always <see cref="Off"/>.</summary>
    public int Due(double nowSeconds)
    {
        if (Current != Off && nowSeconds >= _offDueSeconds)
        {
            _spent = Current;
            _wanted = Off;
        }

        bool isLate = Current == Off && nowSeconds - _wantedSeconds > LatestOnSeconds;
        if (isLate || nowSeconds - _decisionSeconds >= longestSilenceSeconds)
        {
            _wanted = Off;
        }

        if (Current != Off)
        {
            return _wanted == Current ? Current : Off;
        }

        return nowSeconds >= _pauseEndSeconds ? _wanted : Off;
    }

    /// <summary>When <see cref="Due"/> may next change without a decision.</summary>
    public double NextChangeSeconds()
    {
        if (Current != Off)
        {
            return Math.Min(_offDueSeconds, _decisionSeconds + longestSilenceSeconds);
        }

        return _wanted == Off ? double.PositiveInfinity : _pauseEndSeconds;
    }

    /// <summary>Called before the on message is sent, so that a slow link cannot lengthen the on-time.</summary>
    public void SwitchOn(int message, double nowSeconds)
    {
        Current = message;
        _offDueSeconds = nowSeconds + (settings.MaxOnMs / 1000);
    }

    /// <summary>Called after the off message was sent, so that a slow link cannot shorten the pause.</summary>
    public void SwitchOff(double nowSeconds)
    {
        if (Current != Off)
        {
            _pauseEndSeconds = nowSeconds + (settings.MinPauseMs / 1000);
        }

        Current = Off;
        _wanted = Off;
    }

    private int MessageOf(int classIndex) =>
        classIndex >= 0 && classIndex < MessageOfClass.Length ? MessageOfClass[classIndex] : Off;

    private void Want(int message, double seconds)
    {
        _wanted = message;
        _wantedSeconds = seconds;
    }
}
