using System.Runtime.CompilerServices;

namespace Bci.Core.Decoding;

/// <param name="Threshold">The smoothed probability from which a class is a command.</param>
/// <param name="SmoothingSeconds">The time constant over which log-probabilities are averaged.</param>
/// <param name="BiasMemorySeconds">The time constant with which a lasting lean towards a class is removed; 0 for never.</param>
internal sealed record DecisionSpec(double Threshold = 0.75, double SmoothingSeconds = 0.25, double BiasMemorySeconds = 0);

/// <summary>Turns each window's probabilities into a decision: it removes bias, smooths, and gives a command only without doubt.</summary>
internal sealed class DecisionRule(DecisionSpec spec, int classCount)
{
    // A lean that lasts longer than any trial is a held command; one that outlasts any hold is drift after all.
    private const int ShortestHoldHops = 6 * Hop.PerSecond;
    private const int LongestHoldHops = 40 * Hop.PerSecond;

    private readonly double _smoothing = 1 - Math.Exp(-Hop.Seconds / spec.SmoothingSeconds);
    private readonly double[] _evidence = new double[classCount];
    private readonly double[] _bias = new double[classCount];
    private readonly float[] _probabilities = new float[classCount];
    private DecisionState _lastQuality;
    private int _leader;
    private long _hopsInLead;

    /// <param name="probabilities">The classifier's output; empty while the window is not full.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Decision Decide(long sample, ReadOnlySpan<float> probabilities, SignalHealth health)
    {
        bool usable = !probabilities.IsEmpty;
        foreach (float probability in probabilities)
        {
            usable &= float.IsFinite(probability);
        }

        DecisionState quality = !health.IsSettled ? DecisionState.Settling : usable && health.WindowIsTrusted ? DecisionState.Idle : DecisionState.Artifact;

        // What was smoothed while the window was spoiled must not reach a command.
        double weight = quality == DecisionState.Idle && _lastQuality != DecisionState.Idle ? 1 : _smoothing;
        _lastQuality = quality;
        for (int k = 0; k < classCount; k++)
        {
            double evidence = usable ? Math.Log(Math.Max(probabilities[k], 1e-6)) - _bias[k] : 0;
            _evidence[k] += (usable ? weight : 1) * (evidence - _evidence[k]);
            _bias[k] += spec.BiasMemorySeconds > 0 && quality == DecisionState.Idle && !health.Holding ? evidence * Hop.Seconds / spec.BiasMemorySeconds : 0;
        }

        int best = Normalise();
        (_leader, _hopsInLead) = (best, best == _leader && health.IsSettled ? _hopsInLead + 1 : 0);
        health.Holding = _hopsInLead is >= ShortestHoldHops and < LongestHoldHops;
        return new Decision(sample, quality == DecisionState.Idle && _probabilities[best] >= spec.Threshold ? DecisionState.Active : quality, best, _probabilities);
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
