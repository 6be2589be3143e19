namespace Bci.Core.Signals;

/// <summary>How far the recent signal can be trusted. Stages read it before they adapt, and add their doubts.</summary>
internal sealed class SignalHealth(int channels, int windowHops)
{
    // How long the band filters ring after a fault or a start.
    private const int RingingHops = Hop.PerSecond / 2;

    private long _sinceStart;
    private long _sinceFault;
    private long _sinceDoubt;

    /// <summary>[model channel]: constant or missing in this hop.</summary>
    public bool[] Dead { get; } = new bool[channels];

    /// <summary>Set while the person holds one class, which adaptation would otherwise take for the baseline.</summary>
    public bool Holding { get; set; }

    public bool WindowIsFull => _sinceStart >= windowHops;

    /// <summary>The best state that a decision on this window can have; idle if it can be trusted.</summary>
    public DecisionState Quality
    {
        get
        {
            int cleanHopsNeeded = windowHops + RingingHops;
            if (_sinceStart < cleanHopsNeeded)
            {
                return DecisionState.Settling;
            }

            bool isSpoiled = _sinceFault < cleanHopsNeeded || _sinceDoubt < cleanHopsNeeded;
            return isSpoiled ? DecisionState.Artifact : DecisionState.Idle;
        }
    }

    public bool MayLearnFromHop => _sinceFault >= RingingHops && !Holding;

    public void Restart()
    {
        _sinceStart = 0;
        _sinceFault = 0;
        _sinceDoubt = 0;
    }

    public void Advance(bool faulty, ReadOnlySpan<bool> dead)
    {
        dead.CopyTo(Dead);
        _sinceStart++;
        _sinceDoubt++;
        _sinceFault = faulty ? 0 : _sinceFault + 1;
    }

    /// <summary>This hop gives no command, and nothing may learn from it.</summary>
    public void ReportFault() => _sinceFault = 0;

    /// <summary>This hop gives no command, but adaptation goes on, since that is the cure.</summary>
    public void ReportDoubt() => _sinceDoubt = 0;
}
