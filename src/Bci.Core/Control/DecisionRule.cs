using System.Runtime.CompilerServices;
using Bci.Core.Signals;

namespace Bci.Core.Control;

/// <param name="Threshold">The smoothed probability from which a class becomes a command.</param>
/// <param name="SmoothingSeconds">The time constant over which log-probabilities are averaged.</param>
/// <param name="BiasMemorySeconds">The time constant with which a lasting lean towards a class is removed; 0 for never.</param>
internal sealed record DecisionSpec(
    double Threshold = 0.75,
    double SmoothingSeconds = 0.25,
    double BiasMemorySeconds = 0
);

/// <summary>Turns each window's probabilities into a decision: it removes bias, smooths, and gives a command only without doubt.</summary>
internal sealed class DecisionRule(DecisionSpec spec, int classCount)
{
    // A command that outlasts a trial is being held; one that outlasts any hold is drift after all. And one that was
    // there from the start is the bias of a new day, so a hold counts only after some quiet.
    private const int ShortestHoldHops = 4 * Hop.PerSecond;
    private const int LongestHoldHops = 40 * Hop.PerSecond;
    private const int QuietHopsBeforeHolds = 2 * Hop.PerSecond;
    private const int BiasPriorHops = 10 * Hop.PerSecond;

    private readonly double _smoothing = 1 - Math.Exp(-Hop.Seconds / spec.SmoothingSeconds);
    private readonly double _release = ReleaseBelow(spec.Threshold, classCount);
    private readonly double[] _evidence = new double[classCount];
    private readonly double[] _bias = new double[classCount];
    private readonly float[] _probabilities = new float[classCount];
    private DecisionState _lastQuality;
    private int _command = -1;
    private int _heldClass = -1;
    private long _heldHops,
        _quietHops,
        _biasHops = BiasPriorHops;

    /// <summary>Whether the person is holding one command, which adaptation must not take for the new normal.</summary>
    public bool Holding => _heldHops is >= ShortestHoldHops and < LongestHoldHops && _quietHops >= QuietHopsBeforeHolds;

    /// <summary>A command lasts until half of its odds over guessing, on a log scale, are gone; otherwise it would flicker at the threshold.</summary>
    public static double ReleaseBelow(double threshold, int classCount) =>
        1 / (1 + Math.Sqrt((classCount - 1) * (1 - threshold) / threshold));

    /// <param name="probabilities">The classifier's output; empty while the window is not full.</param>
    /// <param name="quality">Settling, artifact, or idle for a window that can be trusted.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Decision Decide(long sample, ReadOnlySpan<float> probabilities, DecisionState quality)
    {
        bool usable = !probabilities.IsEmpty;
        foreach (float probability in probabilities)
        {
            usable &= float.IsFinite(probability);
        }

        quality = usable || quality == DecisionState.Settling ? quality : DecisionState.Artifact;
        bool trusted = quality == DecisionState.Idle;

        // What was smoothed while the window was spoiled must not reach a command.
        if (!usable || (trusted && _lastQuality != DecisionState.Idle))
        {
            Array.Clear(_evidence);
        }

        _lastQuality = quality;
        double biasShare =
            spec.BiasMemorySeconds > 0 && trusted && !Holding
                ? 1 / Math.Min(++_biasHops, spec.BiasMemorySeconds * Hop.PerSecond)
                : 0;
        for (int k = 0; usable && k < classCount; k++)
        {
            double evidence = Math.Log(Math.Max(probabilities[k], 1e-12)) - _bias[k];
            _evidence[k] += _smoothing * (evidence - _evidence[k]);
            _bias[k] += biasShare * evidence;
        }

        int best = Normalise();
        _command = trusted && _probabilities[best] >= (best == _command ? _release : spec.Threshold) ? best : -1;
        TrackHold(best, trusted);
        return new Decision(sample, _command >= 0 ? DecisionState.Active : quality, best, _probabilities);
    }

    // A hold starts with a command and lasts while its class stays in the lead.
    private void TrackHold(int best, bool trusted)
    {
        _heldHops = best == _heldClass ? _heldHops + 1 : 0;
        _heldClass = best == _heldClass ? best : _command;
        _quietHops += trusted && _heldClass < 0 ? 1 : 0;
    }

    private int Normalise()
    {
        int best = 0;
        for (int k = 1; k < classCount; k++)
        {
            best = _evidence[k] > _evidence[best] ? k : best;
        }

        float total = 0;
        for (int k = 0; k < classCount; k++)
        {
            total += _probabilities[k] = (float)Math.Exp(_evidence[k] - _evidence[best]);
        }

        for (int k = 0; k < classCount; k++)
        {
            _probabilities[k] /= total;
        }

        return best;
    }
}
