using Bci.Core.Signals;

namespace Bci.Core.Control;

/// <summary>Makes the leading class active at its threshold, with hysteresis, and notices when it is held.</summary>
internal sealed class Activation(int classCount)
{
    // A class that leads for longer than a trial is being held; one that outlasts any hold is drift. A class that
    // leads from the very start is the bias of a new day, so a hold counts only after some quiet.
    private const int ShortestHoldHops = 4 * Hop.PerSecond;
    private const int LongestHoldHops = 40 * Hop.PerSecond;
    private const int QuietHopsBeforeHolds = 2 * Hop.PerSecond;

    private readonly double[] _thresholds = new double[classCount];
    private readonly double[] _releases = new double[classCount];
    private int _activeClass = -1;
    private int _heldClass = -1;
    private long _heldHops;
    private long _quietHops;

    /// <summary>Whether the person is holding one class, which adaptation must not take for their baseline.</summary>
    public bool Holding => _heldHops is >= ShortestHoldHops and < LongestHoldHops && _quietHops >= QuietHopsBeforeHolds;

    /// <summary>Whether the active class is below its threshold, and active only through hysteresis.</summary>
    public bool IsFading { get; private set; }

    /// <summary>An active class is released when half of its log-odds over guessing are gone.</summary>
    public void SetThreshold(int classIndex, double probability)
    {
        _thresholds[classIndex] = probability;
        _releases[classIndex] = 1 / (1 + Math.Sqrt((classCount - 1) * (1 - probability) / probability));
    }

    public void NeverActivate(int classIndex) => _thresholds[classIndex] = double.PositiveInfinity;

    /// <returns>The active class, or -1.</returns>
    public int Next(int leader, float probability, bool trusted)
    {
        double needed = leader == _activeClass ? _releases[leader] : _thresholds[leader];
        _activeClass = trusted && probability >= needed ? leader : -1;
        IsFading = probability < _thresholds[leader];
        TrackHold(leader, trusted);
        return _activeClass;
    }

    // A hold starts when a class becomes active, and lasts while that class stays in the lead.
    private void TrackHold(int leader, bool trusted)
    {
        if (leader == _heldClass)
        {
            _heldHops++;
        }
        else
        {
            _heldHops = 0;
            _heldClass = _activeClass;
        }

        if (trusted && _heldClass < 0)
        {
            _quietHops++;
        }
    }
}
