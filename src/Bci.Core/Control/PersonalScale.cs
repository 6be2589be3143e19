using Bci.Core.Signals;

namespace Bci.Core.Control;

/// <summary>
/// Standardises the evidence by its running mean and spread, so that a weak person's has the full range.
/// </summary>
/// <remarks>
/// It uses no label. A model with a rest class keeps a mean of zero, since there the usual state is rest, and a lean
/// towards rest is no fault.
/// </remarks>
internal sealed class PersonalScale
{
    private const int MemoryHops = 120 * Hop.PerSecond;

    // How much new signal the calibration's mean of zero, and its spread, are worth.
    private const int MeanPriorHops = 60 * Hop.PerSecond;
    private const int SpreadPriorHops = 20 * Hop.PerSecond;

    // One hop counts for at most three times the spread, so that a burst does not shrink the feedback for minutes.
    private const double LargestSquareRatio = 9;
    private const double LeastVariance = 1e-12;

    private readonly double[] _means;
    private readonly double[] _scores;
    private readonly bool _tracksMean;
    private readonly int _spreadPriorHops;
    private double _variance;
    private long _hops;

    public PersonalScale(DecisionSpec spec, int classCount)
    {
        _means = new double[classCount];
        _scores = new double[classCount];
        _tracksMean = spec.RestClass is null;
        if (spec.Spread is { } spread)
        {
            _variance = spread * spread;
            _spreadPriorHops = SpreadPriorHops;
        }
    }

    /// <summary>[class]: the newest trusted evidence, in units of the spread, with the operator's bias.</summary>
    public ReadOnlySpan<double> Scores => _scores;

    /// <summary>In natural log units.</summary>
    public double Spread => Math.Sqrt(_variance);

    /// <param name="evidence">[class], summing to zero.</param>
    /// <param name="bias">[class], in units of the spread, summing to zero.</param>
    public void Next(ReadOnlySpan<double> evidence, ReadOnlySpan<double> bias, bool mayLearn)
    {
        if (mayLearn)
        {
            Learn(evidence);
        }

        double spread = Math.Sqrt(Math.Max(_variance, LeastVariance));
        for (int k = 0; k < _scores.Length; k++)
        {
            _scores[k] = ((evidence[k] - _means[k]) / spread) + bias[k];
        }
    }

    private void Learn(ReadOnlySpan<double> evidence)
    {
        _hops++;
        double meanShare = _tracksMean ? 1.0 / Math.Min(_hops + MeanPriorHops, MemoryHops) : 0;
        double square = 0;
        for (int k = 0; k < _means.Length; k++)
        {
            double deviation = evidence[k] - _means[k];
            _means[k] += meanShare * deviation;
            square += deviation * deviation / _means.Length;
        }

        long weightHops = Math.Min(_hops + _spreadPriorHops, MemoryHops);
        if (weightHops > Hop.PerSecond && _variance > LeastVariance)
        {
            square = Math.Min(square, LargestSquareRatio * _variance);
        }

        _variance += (square - _variance) / weightHops;
    }
}
