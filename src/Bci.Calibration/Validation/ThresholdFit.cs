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
    private const int Levels = 29;

    // In standard deviations at rest. A class cannot be active below even odds.
    private const double LowestThreshold = 0.05;

    // Single precision cannot tell a higher probability from 1.
    private const double HighestProbability = 1 - 1e-6;

    // The rate is a limit, and it rises more where a later run is noisier than it falls where one is quieter.
    // So the count keeps this many of its standard deviations below the limit, which matters most with little rest.
    private const double MarginDeviations = 0.35;

    // In the smoothing of the counts over levels. More would raise them, since they fall steeply.
    private const double NeighbourWeight = 0.1;

    private readonly IReadOnlyList<HeldOutRun> _rest;
    private readonly DecisionSpec _spec;
    private readonly int _classCount;
    private readonly double[] _means;
    private readonly double[] _deviations;
    private readonly double[] _floors;
    private readonly double[] _minutes;

    // [level, run].
    private readonly int[,] _commands;

    /// <param name="rest">Only the rest periods of these are used.</param>
    /// <param name="floors">[class]: the lowest log-odds that are worth having as a threshold.</param>
    public ThresholdFit(IReadOnlyList<HeldOutRun> rest, DecisionSpec spec, double[] floors)
    {
        int classCount = floors.Length;
        _floors = floors;
        _rest = [.. rest.Select(WithoutLingeringImagery)];
        _spec = spec;
        _classCount = classCount;
        _means = new double[classCount];
        _deviations = new double[classCount];
        _minutes = new double[rest.Count];
        _commands = new int[Levels, rest.Count];
        DescribeRest(HeldOutEvidence.AtRest(_rest, spec, classCount));
        Cores.For(rest.Count, CountCommands);
    }

    /// <param name="withoutFold">A fold whose commands are not counted, so that it can test the result.</param>
    /// <returns>[class], probabilities.</returns>
    public double[] Thresholds(double perMinute, int? withoutFold = null)
    {
        int[] runs = [.. Enumerable.Range(0, _rest.Count).Where(run => _rest[run].Fold != withoutFold)];
        double limit = perMinute * runs.Sum(run => _minutes[run]);
        double allowed = Math.Max(limit / 2, limit - (MarginDeviations * Math.Sqrt(limit)));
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

    // A long window holds imagery well into the rest after it. A threshold above that would be above the trials too.
    private static HeldOutRun WithoutLingeringImagery(HeldOutRun run)
    {
        double lingeringSeconds = Math.Max(0, Trial.StartSeconds + run.WindowSeconds - RestPeriod.FadeSeconds);
        long lingering = (long)(lingeringSeconds * run.Schedule.SampleRateHz);
        List<RestPeriod> rests = [];
        foreach (RestPeriod rest in run.Schedule.Rests)
        {
            // A short rest keeps its last part.
            long skipped = Math.Min(lingering, (rest.End - rest.Start) / 3);
            rests.Add(rest.FollowsRest ? rest : rest with { Start = rest.Start + skipped });
        }

        return run with
        {
            Schedule = run.Schedule with { Rests = rests },
        };
    }

    // The logarithm of the count falls about linearly from one level to the next.
    private static double LevelFor(int[] counts, double allowed)
    {
        double[] smoothed = Smoothed(counts);
        int last = Array.FindLastIndex(smoothed, count => count > allowed);
        if (last < 0 || last == Levels - 1)
        {
            return Math.Max(last, 0);
        }

        return last + (Math.Log(smoothed[last] / allowed) / Math.Log(smoothed[last] / smoothed[last + 1]));
    }

    // A few commands are too noisy to be read off. Beyond the last one, the kernel's tail extrapolates.
    private static double[] Smoothed(int[] counts)
    {
        double[] smoothed = new double[Levels];
        for (int level = 0; level < Levels; level++)
        {
            double total = 0;
            for (int other = 0; other < Levels; other++)
            {
                double weight = Math.Pow(NeighbourWeight, Math.Abs(other - level));
                smoothed[level] += weight * counts[other];
                total += weight;
            }

            smoothed[level] /= total;
        }

        return smoothed;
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
            double lowest = Math.Max(LowestThreshold * _deviations[k], _floors[k]);
            double logOdds = Math.Max(_means[k] + (z * _deviations[k]), lowest);
            double probability = Math.Min(Odds.ToProbability(logOdds, _classCount), HighestProbability);
            thresholds[k] = k == _spec.RestClass ? 1 : probability;
        }

        return thresholds;
    }
}
