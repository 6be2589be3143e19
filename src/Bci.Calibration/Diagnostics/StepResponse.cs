using System.Numerics.Tensors;
using Bci.Calibration.Training;
using Bci.Calibration.Validation;
using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Signals;
using Bci.Core.Stages;
using MathNet.Numerics.Statistics;

namespace Bci.Calibration.Diagnostics;

/// <summary>How a model's mean log-odds follow the drops of a <see cref="StepSignal"/>.</summary>
/// <param name="Seconds">[point], from the drop; one point a hop.</param>
/// <param name="Shares">[point]: 0 is the level before the drop, and 1 the final level.</param>
/// <param name="ShareError">The standard error of a share near the felt delay.</param>
internal sealed record StepResponse(double[] Seconds, double[] Shares, double ShareError = 0)
{
    // The level before the drop and the final level are each a mean over a second.
    private const int LevelHops = Hop.PerSecond;
    private const int ShortestTrialSeconds = 4;
    private const int LongestTrialSeconds = 20;

    // A smaller change leaves the time of its half to chance.
    private const double LeastStandardErrors = 5;
    private const double LeastTrustedShare = 0.9;

    /// <summary>The felt delay: when the log-odds have made half of their change.</summary>
    public double FeltDelaySeconds => SecondsTo(0.5);

    /// <summary>Its standard error over the trials, by the mean slope of the middle half of the rise.</summary>
    public double FeltDelayErrorSeconds => ShareError * (SecondsTo(0.75) - SecondsTo(0.25)) / 0.5;

    /// <param name="smoothingSeconds">In place of the model's own.</param>
    /// <returns>Null if the model does not clearly follow the drop, or rejects the signal as faulty.</returns>
    public static StepResponse? Measure(ModelDescription model, IClassifier classifier, double? smoothingSeconds = null)
    {
        // The window and five time constants have to pass before the last second.
        double settlingSeconds = model.WindowSeconds + (5 * (smoothingSeconds ?? model.Decision.SmoothingSeconds));
        int trialSeconds = (int)
            Math.Clamp(Math.Ceiling(settlingSeconds + 1), ShortestTrialSeconds, LongestTrialSeconds);
        double? microvolts = model.Chain.Stages.OfType<ChannelRepairSpec>().FirstOrDefault()?.TypicalMicrovolts;
        using MemoryRecording signal = StepSignal.Record(
            model.Channels,
            trialSeconds,
            seed: 0,
            microvolts ?? StepSignal.UsualMicrovolts
        );
        var decoder = new BciDecoder(model, classifier, signal.Signal);
        decoder.Tune(new Tuning { SmoothingSeconds = smoothingSeconds });
        List<Decision> decisions = Decode(decoder, signal);
        if (decisions.Count(decision => decision.IsTrusted) < LeastTrustedShare * decisions.Count)
        {
            return null;
        }

        List<double[]> trials = [];
        foreach (string cue in StepSignal.Cues)
        {
            IEnumerable<Marker> drops = signal.Markers.Where(marker => marker.Label == cue);
            trials.AddRange(AlongMeanChange([.. drops.Select(drop => Around(drop, decisions, trialSeconds))]));
        }

        return Average(trials);
    }

    /// <summary>When the response first reaches a share of its final level, between two decisions.</summary>
    /// <param name="share">Above 0, and at most 1.</param>
    public double SecondsTo(double share)
    {
        int reached = Array.FindIndex(Shares, LevelHops, value => value >= share);
        double rise = Shares[reached] - Shares[reached - 1];
        double early = rise > 0 ? Math.Min(1, (Shares[reached] - share) / rise) : 1;
        return Seconds[reached] - (early * Hop.Seconds);
    }

    private static List<Decision> Decode(BciDecoder decoder, IRecording signal)
    {
        List<Decision> decisions = [];
        signal.Stream(DecodeBlock, onGap: () => { }, CancellationToken.None);
        return decisions;

        void DecodeBlock(ReadOnlySpan<float> block)
        {
            while (decoder.TryDecode(ref block, out Decision decision))
            {
                decisions.Add(decision);
            }
        }
    }

    /// <returns>[point][class]: the evidence of the second up to the drop, and of the trial.</returns>
    private static double[][] Around(Marker drop, List<Decision> decisions, int trialSeconds)
    {
        int firstAfter = decisions.FindIndex(decision => decision.Sample > drop.Sample);
        List<Decision> around = decisions.GetRange(firstAfter - LevelHops, LevelHops + Hop.Count(trialSeconds));
        return [.. around.Select(decision => HeldOutEvidence.CentredLogs(decision.Probabilities))];
    }

    /// <summary>
    /// Projects one side's evidence on its mean change. For two classes that gives the log-odds, with a sign that makes
    /// them rise, and a side counts as much as the model follows it.
    /// </summary>
    /// <param name="trials">[trial][point][class].</param>
    /// <returns>[trial][point].</returns>
    private static IEnumerable<double[]> AlongMeanChange(double[][][] trials)
    {
        double[] direction = new double[trials[0][0].Length];
        foreach (double[][] trial in trials)
        {
            for (int point = 0; point < LevelHops; point++)
            {
                TensorPrimitives.Add<double>(direction, trial[^(point + 1)], direction);
                TensorPrimitives.Subtract<double>(direction, trial[point], direction);
            }
        }

        return trials.Select(trial => Array.ConvertAll(trial, logs => TensorPrimitives.Dot<double>(logs, direction)));
    }

    /// <param name="trials">[trial][point].</param>
    private static StepResponse? Average(List<double[]> trials)
    {
        double[] changes = [.. trials.Select(trial => Final(trial) - Before(trial))];
        double change = changes.Mean();
        if (!(change > LeastStandardErrors * StandardError(changes)))
        {
            return null;
        }

        double before = trials.Average(Before);
        double[] seconds = new double[trials[0].Length];
        double[] shares = new double[seconds.Length];
        for (int point = 0; point < seconds.Length; point++)
        {
            seconds[point] = (point + 1 - LevelHops) * Hop.Seconds;
            shares[point] = (trials.Average(trial => trial[point]) - before) / change;
        }

        int half = Array.FindIndex(shares, LevelHops, share => share >= 0.5);
        IEnumerable<double> aboveHalf = trials.Select(trial => trial[half] - ((Before(trial) + Final(trial)) / 2));
        return new StepResponse(seconds, shares, StandardError([.. aboveHalf]) / change);
    }

    private static double Before(double[] trial) => trial[..LevelHops].Mean();

    private static double Final(double[] trial) => trial[^LevelHops..].Mean();

    private static double StandardError(double[] values) => values.StandardDeviation() / Math.Sqrt(values.Length);
}
