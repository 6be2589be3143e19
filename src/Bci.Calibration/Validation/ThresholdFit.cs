using Bci.Calibration.Fitting;
using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Scoring;

namespace Bci.Calibration.Validation;

/// <summary>Finds the thresholds at which the controller sends a given rate of commands in held-out rest.</summary>
/// <remarks>
/// A class's threshold lies z standard deviations above the mean of its own log-odds at rest. All classes share z,
/// because a few minutes of rest hold too few commands to count them class by class.
/// </remarks>
internal sealed class ThresholdFit
{
    private const double LowestZ = 0;
    private const double ZStep = 0.25;
    private const int Levels = 25;

    // In standard deviations at rest. A class cannot be active below even odds.
    private const double LowestThreshold = 0.05;

    // Single precision cannot tell a higher probability from 1.
    private const double HighestProbability = 1 - 1e-6;

    // The commands at rest, in the order of magnitude that is wanted, through which a line is fitted.
    private const double FitRange = 4;
    private const double FewestAtTop = 12;

    // Rest on another run is less quiet than the rest that the thresholds were fitted on.
    private const double Margin = 0.9;

    private readonly IReadOnlyList<HeldOutRun> _rest;
    private readonly DecisionSpec _spec;
    private readonly int _classCount;
    private readonly double[] _means;
    private readonly double[] _deviations;
    private readonly double[] _minutes;

    // [level, run].
    private readonly int[,] _commands;

    /// <param name="rest">Only the rest periods of these are used.</param>
    public ThresholdFit(IReadOnlyList<HeldOutRun> rest, DecisionSpec spec, int classCount)
    {
        _rest = rest;
        _spec = spec;
        _classCount = classCount;
        _means = new double[classCount];
        _deviations = new double[classCount];
        _minutes = new double[rest.Count];
        _commands = new int[Levels, rest.Count];
        DescribeRest(HeldOutEvidence.AtRest(rest, spec, classCount));
        Cores.For(rest.Count, CountCommands);
    }

    /// <param name="withoutFold">A fold whose commands are not counted, so that it can test the result.</param>
    /// <returns>[class], probabilities.</returns>
    public double[] Thresholds(double perMinute, int? withoutFold = null)
    {
        int[] runs = [.. Enumerable.Range(0, _rest.Count).Where(run => _rest[run].Fold != withoutFold)];
        double allowed = Margin * perMinute * runs.Sum(run => _minutes[run]);
        int[] counts = new int[Levels];
        foreach (int run in runs)
        {
            for (int level = 0; level < Levels; level++)
            {
                counts[level] += _commands[level, run];
            }
        }

        return ThresholdsAt(LowestZ + (ZStep * LevelFor(counts, allowed)));
    }

    // A count of a few commands is too noisy to be read off, but its logarithm falls about linearly with the threshold.
    private static double LevelFor(int[] counts, double allowed)
    {
        double fewest = Math.Max(1, allowed / FitRange);
        double most = Math.Max(FewestAtTop, allowed * FitRange);
        int[] near = [.. Enumerable.Range(0, Levels).Where(level => counts[level] >= fewest && counts[level] <= most)];
        if (near.Length >= 3 && allowed > 0)
        {
            double weight = near.Sum(level => counts[level]);
            double meanLevel = near.Sum(level => counts[level] * level) / weight;
            double meanLog = near.Sum(level => counts[level] * Math.Log(counts[level])) / weight;
            double covariance = near.Sum(level => counts[level] * (level - meanLevel) * Math.Log(counts[level]));
            double variance = near.Sum(level => counts[level] * (level - meanLevel) * (level - meanLevel));
            if (covariance < -1e-9)
            {
                return Math.Clamp(meanLevel + ((Math.Log(allowed) - meanLog) * variance / covariance), 0, Levels - 1);
            }
        }

        int lastTooMany = Array.FindLastIndex(counts, count => count > allowed);
        return Math.Min(lastTooMany + 1, Levels - 1);
    }

    private void DescribeRest(List<Decision> resting)
    {
        for (int k = 0; k < _classCount; k++)
        {
            double[] logOdds = [.. resting.Select(decision => LogOdds(decision.Probabilities[k])).DefaultIfEmpty()];
            double mean = logOdds.Average();
            _means[k] = mean;
            _deviations[k] = Math.Max(1e-4, Math.Sqrt(logOdds.Average(value => (value - mean) * (value - mean))));
        }
    }

    private double LogOdds(double probability) =>
        Odds.OverGuessing(Math.Clamp(probability, 1 - HighestProbability, HighestProbability), _classCount);

    private void CountCommands(int run)
    {
        HeldOutRun restOnly = _rest[run] with { Schedule = _rest[run].Schedule with { Trials = [] } };
        for (int level = 0; level < Levels; level++)
        {
            DecisionSpec spec = _spec with { Thresholds = ThresholdsAt(LowestZ + (ZStep * level)) };
            Scorecard card = HeldOutEvidence.Score([restOnly], _ => spec, _classCount);
            _commands[level, run] = card.FalseActivations;
            _minutes[run] = card.RestMinutes;
        }
    }

    private double[] ThresholdsAt(double z)
    {
        double[] thresholds = new double[_classCount];
        for (int k = 0; k < _classCount; k++)
        {
            double logOdds = Math.Max(_means[k] + (z * _deviations[k]), LowestThreshold * _deviations[k]);
            double probability = Math.Min(Odds.ToProbability(logOdds, _classCount), HighestProbability);
            thresholds[k] = k == _spec.RestClass ? 1 : probability;
        }

        return thresholds;
    }
}
