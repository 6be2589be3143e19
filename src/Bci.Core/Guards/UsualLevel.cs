using Bci.Core.Signals;

namespace Bci.Core.Guards;

/// <summary>The running mean of a log power: a plain mean at first, and then with a memory of two minutes.</summary>
internal struct UsualLevel
{
    private const int MemoryHops = 120 * Hop.PerSecond;
    private const int FewestHops = 2 * Hop.PerSecond;

    // So that a burst moves it little.
    private const float LargestStep = 1;

    private float _mean;
    private int _hops;

    /// <summary>Whether it has seen enough signal to be compared with.</summary>
    public readonly bool IsKnown => _hops >= FewestHops;

    /// <summary>How far a level lies above the usual one; 0 while that is not known.</summary>
    public readonly float RiseOf(float level) => IsKnown ? level - _mean : 0;

    public void Learn(float level)
    {
        float step = IsKnown ? Math.Clamp(level - _mean, -LargestStep, LargestStep) : level - _mean;
        _hops = Math.Min(_hops + 1, MemoryHops);
        _mean += step / _hops;
    }
}
