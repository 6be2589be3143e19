using Bci.Calibration.Classifiers;
using Bci.Calibration.Storage;
using Bci.Core;
using Bci.Core.Decoding;
using Bci.Core.Models;
using Bci.Core.Numerics;
using Bci.Core.Scoring;
using Bci.Core.Signals;
using Bci.Core.Stages;

namespace Bci.Calibration.Training;

/// <summary>A trial and the run that holds it.</summary>
internal sealed record RunTrial(int Run, Trial Trial)
{
    public int Label => Trial.Label;
}

/// <summary>All that a fit may see. In a fold, held-out trials give neither labels nor samples.</summary>
internal sealed record TrainingSet(
    IReadOnlyList<string> Channels,
    IReadOnlyList<ClassCue> Classes,
    IReadOnlyList<Run> Runs,
    CancellationToken Cancellation
)
{
    private const float PooledWeight = 0.1f;
    private const string SpoiledRemedy =
        "Look for artifacts, dead channels and missing values with 'bci check', "
        + "and leave bad channels out with --channels.";

    private readonly RecentResults _sharedResults = new(capacity: 16);

    /// <summary>The trials to learn from, in order of time.</summary>
    public IReadOnlyList<RunTrial> Trials { get; init; } = AllTrials(Runs);

    public IReadOnlyList<RunTrial> HeldOut { get; init; } = [];

    /// <summary>The rest periods that are held out, each with the index of its run.</summary>
    public IReadOnlyList<(int Run, RestPeriod Period)> HeldOutRests { get; init; } = [];

    private RecentResults Traces { get; init; } = new(capacity: 4);

    /// <param name="samples">[sample, channel], without offsets.</param>
    public static double[] Covariance(float[] samples, int channels)
    {
        int count = samples.Length / channels;
        float[] products = new float[channels * channels];
        Kernels.MultiplyTransposed<float>(samples, samples, products, channels, count, channels, 1.0 / count);
        return Array.ConvertAll(products, value => (double)value);
    }

    /// <summary>
    /// The same signal with other classes. It shares the features, so it must need no further windows.
    /// </summary>
    public TrainingSet WithSchedules(IReadOnlyList<ClassCue> classes, Func<Run, CueSchedule> scheduleOf)
    {
        Run[] runs = [.. Runs.Select(run => run with { Schedule = scheduleOf(run) })];
        return new TrainingSet(Channels, classes, runs, Cancellation) { Traces = Traces };
    }

    /// <summary>Shares a result between folds. It must depend on the chain alone, and on no held-out label.</summary>
    public T Once<T>(string what, ChainSpec chain, Func<T> compute)
        where T : class => _sharedResults.Get(what + ModelJson.Write(chain), compute);

    /// <summary>The features of the windows around every trial and in rest, or of all windows.</summary>
    public ChainTrace Trace(ChainSpec chain, bool everyHop = false)
    {
        string key = $"{everyHop}{ModelJson.Write(chain)}";
        return Traces.Get(key, () => new ChainTrace(chain, Runs, Channels.Count, WantedHops, Cancellation));

        bool[] WantedHops(Run run) => everyHop ? Mark(run, [(0, run.Hops.Length)]) : CuedHops(run);
    }

    /// <summary>The output of some stages, for every hop.</summary>
    public ChainTrace Signal(IEnumerable<StageSpec> stages) =>
        Trace(new ChainSpec(Hop.Seconds, [.. stages], []), everyHop: true);

    /// <summary>The person's signal after some stages, without faults and held-out trials.</summary>
    /// <param name="mostSeconds">Above this, evenly spread pieces of two seconds are taken.</param>
    /// <returns>[sample, channel], in order of time.</returns>
    public float[] Samples(IEnumerable<StageSpec> stages, double mostSeconds = double.PositiveInfinity)
    {
        List<StoredRow> hops = TrainingHops(Signal(stages));
        double share = Math.Min(1, mostSeconds * Hop.PerSecond / hops.Count);
        List<StoredRow> kept = [];
        foreach ((int index, StoredRow[] piece) in hops.Chunk(2 * Hop.PerSecond).Index())
        {
            int piecesDueBefore = (int)(index * share);
            int piecesDueAfter = (int)((index + 1) * share);
            if (piecesDueAfter > piecesDueBefore)
            {
                kept.AddRange(piece);
            }
        }

        if (kept.Count < Hop.PerSecond)
        {
            throw new BadInputException(
                $"Almost all of the signal is spoiled.{Culprits.Sentence(Runs, Channels)} {SpoiledRemedy}"
            );
        }

        return Join(kept);
    }

    /// <summary>The covariance [channel, channel] of each unspoiled training trial after some stages.</summary>
    public (RunTrial Trial, double[] Covariance)[] Covariances(IReadOnlyList<StageSpec> stages)
    {
        var all = Once("covariances", new ChainSpec(0, stages, []), () =>
        {
            ChainTrace signal = Signal(stages);
            return AllTrials(Runs).ToDictionary(trial => trial, trial => Covariance(signal, trial));
        });
        return [.. Trials.Where(trial => all[trial] is not null).Select(trial => (trial, all[trial]!))];
    }

    /// <summary>The trusted windows within the training trials' imagery.</summary>
    public Examples Examples(ChainSpec chain, int strideHops = 4, bool everyHop = false)
    {
        ChainTrace trace = Trace(chain, everyHop);
        List<float[]> features = [];
        List<int> trialOfRow = [];
        foreach ((int index, RunTrial trial) in Trials.Index())
        {
            foreach (int hop in TrustedHops(trace, trial, chain.WindowSeconds, strideHops))
            {
                features.Add(trace.Rows[trial.Run][hop]!.Keep());
                trialOfRow.Add(index);
            }
        }

        RequireTwoOfEachClass([.. trialOfRow.Distinct().Select(index => Trials[index])]);
        int[] labels = [.. trialOfRow.Select(index => Trials[index].Label)];
        bool hasPool = Runs.Any(run => run.Pooled);
        return new Examples([.. features], labels, [.. trialOfRow], Classes.Count)
        {
            Weights = hasPool ? [.. trialOfRow.Select(index => WeightOf(Trials[index]))] : null,
        };
    }

    /// <summary>Whether a run is the person's. With nothing but a pool, every run counts as that.</summary>
    public bool IsOwn(int run) => !Runs[run].Pooled || Runs.All(other => other.Pooled);

    public float WeightOf(RunTrial trial) => Runs[trial.Run].Pooled ? PooledWeight : 1;

    public IEnumerable<int> TrustedHops(ChainTrace trace, RunTrial trial, double windowSeconds, int strideHops = 1)
    {
        Run run = Runs[trial.Run];
        (int first, int end) = run.HopsBetween(run.Schedule.Scored(trial.Trial, windowSeconds));
        return Enumerable
            .Range(first, end - first)
            .Where(h => (h - first) % strideHops == 0 && trace.Quality[trial.Run][h] == DecisionState.Idle);
    }

    private static List<RunTrial> AllTrials(IReadOnlyList<Run> runs)
    {
        List<RunTrial> trials = [];
        foreach ((int r, Run run) in runs.Index())
        {
            trials.AddRange(run.Schedule.Trials.Select(trial => new RunTrial(r, trial)));
        }

        return trials;
    }

    private void RequireTwoOfEachClass(RunTrial[] usable)
    {
        foreach ((int label, ClassCue cue) in Classes.Index())
        {
            if (usable.Count(trial => trial.Label == label) < 2)
            {
                throw new BadInputException(
                    $"Almost every trial of class '{cue.Name}' is spoiled."
                        + $"{Culprits.Sentence(Runs, Channels)} {SpoiledRemedy}"
                );
            }
        }
    }

    /// <summary>The samples of each of the person's hops that is trusted and lies in no held-out trial.</summary>
    private List<StoredRow> TrainingHops(ChainTrace signal)
    {
        List<StoredRow> hops = [];
        foreach ((int r, Run run) in Runs.Index())
        {
            if (!IsOwn(r))
            {
                continue;
            }

            IEnumerable<RunTrial> heldOutHere = HeldOut.Where(held => held.Run == r);
            bool[] heldOut = Mark(run, heldOutHere.Select(held => run.HopsAfter(held.Trial, 0, Trial.EndSeconds)));
            for (int hop = 0; hop < heldOut.Length; hop++)
            {
                if (!heldOut[hop] && signal.Quality[r][hop] == DecisionState.Idle)
                {
                    hops.Add(signal.Rows[r][hop]!);
                }
            }
        }

        return hops;
    }

    /// <summary>[hop]: whether it is scored in a trial or in rest, or comes just before such a hop.</summary>
    private static bool[] CuedHops(Run run) => Mark(run, run.HopsToScore(run.Schedule));

    private static bool[] Mark(Run run, IEnumerable<(int First, int End)> ranges)
    {
        bool[] marked = new bool[run.Hops.Length];
        foreach ((int first, int end) in ranges)
        {
            marked.AsSpan(first..end).Fill(true);
        }

        return marked;
    }

    private double[]? Covariance(ChainTrace signal, RunTrial trial)
    {
        List<StoredRow> hops = [.. TrustedHops(signal, trial, Hop.Seconds).Select(h => signal.Rows[trial.Run][h]!)];
        return hops.Count >= Hop.PerSecond ? Covariance(Join(hops), signal.Width) : null;
    }

    private static float[] Join(List<StoredRow> hops)
    {
        int length = hops[0].Read().Length;
        float[] samples = new float[hops.Count * length];
        for (int i = 0; i < hops.Count; i++)
        {
            hops[i].Read().CopyTo(samples, i * length);
        }

        return samples;
    }
}
