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

    // By how much one class's share of the time exceeds that of all others together.
    private const double LeanShare = 0.2;
    private const double RecoveredShare = 0.1;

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
        double needed = leader == LeaningClass ? RecoveredShare : LeanShare;
        LeaningClass = lead > needed ? leader : -1;
    }
}
