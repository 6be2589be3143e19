using Bci.Core.Control;
using Bci.Core.Signals;

namespace Bci.Core.Guards;

/// <summary>
/// Notices when one class is over its threshold far more than the others, as with another person under the model.
/// </summary>
/// <remarks>It only reports: a person may hold one class on purpose, so no decision depends on it.</remarks>
internal sealed class LeanDetector(DecisionSpec spec, int classCount)
{
    private const double MemoryHops = 45 * Hop.PerSecond;

    // By how much one class's share of the time exceeds that of all others together. A switch has no other class to
    // balance its proper use.
    private const double LeanShare = 0.2;
    private const double LeanShareOfSwitch = 0.45;

    private readonly double _limit = spec.RestClass is not null && classCount == 2 ? LeanShareOfSwitch : LeanShare;
    private readonly double[] _shares = new double[classCount];

    /// <summary>The class that the decoder leans to, or -1.</summary>
    public int LeaningClass { get; private set; } = -1;

    public void Add(in Decision decision)
    {
        if (!decision.IsTrusted)
        {
            return;
        }

        double total = 0;
        int leader = 0;
        for (int k = 0; k < classCount; k++)
        {
            bool isOver = k != spec.RestClass && decision.Probabilities[k] >= spec.ThresholdOf(k);
            _shares[k] += ((isOver ? 1 : 0) - _shares[k]) / MemoryHops;
            total += _shares[k];
            leader = _shares[k] > _shares[leader] ? k : leader;
        }

        double lead = _shares[leader] - (total - _shares[leader]);
        double needed = leader == LeaningClass ? _limit / 2 : _limit;
        LeaningClass = lead > needed ? leader : -1;
    }
}
