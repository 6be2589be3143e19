namespace Bci.Core.Signals;

/// <summary>How far the recent signal can be trusted. Stages read it before they adapt, and add their doubts.</summary>
internal sealed class SignalHealth(int channels, int windowHops)
{
    // How long the band filters ring after a fault or a start.
    private const int RingingHops = Hop.PerSecond / 2;

    private const int AdaptedHops = 20 * Hop.PerSecond;
    private const int LongestWaitHops = 60 * Hop.PerSecond;

    private long _wholeHops;
    private long _repairedHops;
    private long _sinceStart;
    private long _sinceFault;
    private long _sinceDoubt;

    /// <summary>[model channel]: flat, missing, dropped or too noisy in this hop.</summary>
    public bool[] Dead { get; } = new bool[channels];

    /// <summary>Set while the person holds one class, which adaptation would otherwise take for the baseline.</summary>
    public bool Holding { get; set; }

    /// <summary>Whether the last hop was faulty.</summary>
    public bool IsFaulty => _sinceFault == 0;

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

    public bool MayLearnFromHop => _sinceFault >= RingingHops && !Holding && !IsWaitingForChannel;

    // A repaired channel differs a little from the real one, and would be unlearned only slowly after its return. But
    // a run must adapt to its day first, and must go on adapting if the channel stays away.
    private bool IsWaitingForChannel => _repairedHops is > 0 and < LongestWaitHops && _wholeHops >= AdaptedHops;

    public void Restart()
    {
        _sinceStart = 0;
        _sinceFault = 0;
        _sinceDoubt = 0;
    }

    public void Advance(bool faulty, ReadOnlySpan<bool> dead)
    {
        dead.CopyTo(Dead);
        bool isWhole = !dead.Contains(true);
        _wholeHops += isWhole && !faulty ? 1 : 0;
        _repairedHops = isWhole ? 0 : _repairedHops + 1;
        _sinceStart++;
        _sinceDoubt++;
        _sinceFault = faulty ? 0 : _sinceFault + 1;
    }

    /// <summary>This hop gives no command, and nothing may learn from it.</summary>
    public void ReportFault() => _sinceFault = 0;

    /// <summary>This hop gives no command, but adaptation goes on, since that is the cure.</summary>
    public void ReportDoubt() => _sinceDoubt = 0;
}
