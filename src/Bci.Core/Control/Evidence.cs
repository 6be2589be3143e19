using Bci.Core.Numerics;
using Bci.Core.Signals;

namespace Bci.Core.Control;

/// <summary>The classifier's log-probabilities, less a slowly tracked bias, averaged exponentially.</summary>
internal sealed class Evidence(int classCount, DecisionSpec spec)
{
    private const int BiasPriorHops = 10 * Hop.PerSecond;
    private const double LeastProbability = 1e-12;

    private readonly double[] _smoothed = new double[classCount];
    private readonly double[] _bias = new double[classCount];
    private readonly double[] _centred = new double[classCount];
    private readonly double[] _logits = new double[classCount];
    private readonly float[] _probabilities = new float[classCount];
    private readonly Baseline? _baseline = spec.Baseline is { Level: { } level } baseline
        ? new Baseline(baseline.MemorySeconds, level)
        : null;
    private long _biasHops = BiasPriorHops;
    private double _newestShare = 1;

    /// <summary>[class], natural log units, summing to zero. The operator's offsets are not in it.</summary>
    public ReadOnlySpan<double> Centred => _centred;

    /// <summary>[class], with the operator's offsets.</summary>
    public ReadOnlySpan<float> Probabilities => _probabilities;

    /// <summary>The most probable class.</summary>
    public int Leader { get; private set; }

    public void SetSmoothing(double seconds) => _newestShare = 1 - Math.Exp(-Hop.Seconds / seconds);

    public void Clear() => Array.Clear(_smoothed);

    /// <param name="mayLearnBias">Whether this window shows the person's usual lean.</param>
    public void Add(ReadOnlySpan<float> probabilities, bool mayLearnBias)
    {
        double biasShare = 0;
        if (_baseline is not null)
        {
            FollowBaseline(_baseline, probabilities, mayLearnBias);
        }
        else if (mayLearnBias && spec.BiasMemorySeconds > 0)
        {
            _biasHops++;
            biasShare = 1 / Math.Min(_biasHops, spec.BiasMemorySeconds * Hop.PerSecond);
        }

        for (int k = 0; k < classCount; k++)
        {
            double newest = Log(probabilities[k]) - _bias[k];
            _smoothed[k] += _newestShare * (newest - _smoothed[k]);
            _bias[k] += biasShare * newest;
        }
    }

    /// <summary>Brings the properties up to date.</summary>
    /// <param name="offsets">[class], added to the log-probabilities.</param>
    public void Normalise(ReadOnlySpan<double> offsets)
    {
        double mean = 0;
        for (int k = 0; k < classCount; k++)
        {
            mean += _smoothed[k] / classCount;
        }

        Leader = 0;
        for (int k = 0; k < classCount; k++)
        {
            _centred[k] = _smoothed[k] - mean;
            _logits[k] = _smoothed[k] + offsets[k];
            Leader = _logits[k] > _logits[Leader] ? k : Leader;
        }

        Softmax.ApplyToSingle(_logits, _probabilities);
    }

    private static double Log(float probability) => Math.Log(Math.Max(probability, LeastProbability));

    private void FollowBaseline(Baseline baseline, ReadOnlySpan<float> probabilities, bool mayLearn)
    {
        int rest = spec.RestClass!.Value;
        int movement = 1 - rest;
        if (mayLearn)
        {
            baseline.Learn(Log(probabilities[movement]) - Log(probabilities[rest]));
        }

        _bias[movement] = baseline.Drift;
    }
}
