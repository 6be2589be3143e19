using Bci.Calibration.Storage;
using Bci.Core.Signals;
using Bci.Core.Stages;

namespace Bci.Calibration.Training;

/// <summary>
/// Treats noisy channels as the live decoder does, so that no fit learns their noise. It looks at no label.
/// </summary>
/// <remarks>
/// A noisy channel is drawn from the others, and where that is not sound the hop is spoiled. A channel that is noisy
/// most of the time has no good signal to learn that from. It stays as it is, and the model allows for its noise.
/// </remarks>
internal static class NoiseRepair
{
    private const double MostOfTheTime = 0.5;
    private const double WarnedShare = 0.1;

    // Fewer hops without a noisy channel say too little about how the channels follow from each other.
    private const double LeastQuietShare = 0.25;

    public static TrainingSet Apply(TrainingSet data, List<string> warnings)
    {
        Run.Step[] ownHops = [.. data.Runs.Where(run => !run.Pooled).SelectMany(run => run.Hops)];
        bool[] repairable = Repairable(data.Channels, ownHops, warnings);
        int noisyHops = ownHops.Count(hop => NeedsRepair(hop, repairable));
        if (noisyHops == 0 || noisyHops > (1 - LeastQuietShare) * ownHops.Length)
        {
            return data;
        }

        TrainingSet quiet = Change(data, repairable, hop => hop with { Faulty = true });
        SignalStage repair = RepairFit.Fit(quiet).Create(data.Channels.Count);
        var store = RowStore.For((long)noisyHops * Hop.Samples * data.Channels.Count);
        return Change(data, repairable, hop => Repaired(hop, repairable, repair, store));
    }

    /// <returns>[channel]. Each channel that was often noisy gets a warning.</returns>
    private static bool[] Repairable(IReadOnlyList<string> channels, Run.Step[] hops, List<string> warnings)
    {
        bool[] repairable = new bool[channels.Count];
        for (int channel = 0; channel < repairable.Length; channel++)
        {
            double share = (double)hops.Count(hop => hop.Noisy[channel]) / Math.Max(1, hops.Length);
            repairable[channel] = share <= MostOfTheTime;
            if (share < WarnedShare)
            {
                continue;
            }

            string consequence = repairable[channel]
                ? "Its noise is not learned from."
                : "The model is fitted with that noise, so calibrate again once the electrode is mended.";
            warnings.Add($"Channel {channels[channel]} is noisy {100 * share:F0}% of the time. {consequence}");
        }

        return repairable;
    }

    private static bool NeedsRepair(Run.Step hop, bool[] repairable)
    {
        for (int channel = 0; channel < repairable.Length; channel++)
        {
            if (hop.Noisy[channel] && repairable[channel])
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Changes the person's hops that need repair. The regression does not hold for a pooled run.</summary>
    private static TrainingSet Change(TrainingSet data, bool[] repairable, Func<Run.Step, Run.Step> change)
    {
        Run.Step ChangeHop(Run.Step hop) => NeedsRepair(hop, repairable) ? change(hop) : hop;
        Run ChangeRun(Run run) => run.Pooled ? run : run with { Hops = Array.ConvertAll(run.Hops, ChangeHop) };
        return new TrainingSet(data.Channels, data.Classes, [.. data.Runs.Select(ChangeRun)], data.Cancellation);
    }

    private static Run.Step Repaired(Run.Step hop, bool[] repairable, SignalStage repair, RowStore store)
    {
        bool[] replaced = [.. hop.Noisy.Select((noisy, channel) => noisy && repairable[channel])];
        var health = new SignalHealth(replaced.Length, windowHops: 1);
        health.Advance(hop.Faulty, replaced);
        float[] samples = repair.Process(hop.Samples, health).ToArray();
        return hop with { Stored = store.Add(samples), Faulty = health.IsFaulty };
    }
}
