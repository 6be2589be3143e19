using Bci.Calibration.Classifiers;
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

/// <summary>All that a fit may see. In a fold, the held-out trials give neither labels nor samples to fit on.</summary>
internal sealed record TrainingSet(
    IReadOnlyList<string> Channels,
    IReadOnlyList<ClassCue> Classes,
    IReadOnlyList<Run> Runs,
    CancellationToken Cancellation
)
{
    private const float PooledWeight = 0.1f;
    private const string SpoiledRemedy =
        "Look for artifacts, dead channels and missing values with 'bci check', and leave bad channels out with --channels.";

    private readonly RecentResults _traces = new(capacity: 4);
    private readonly RecentResults _small = new(capacity: 16);

    /// <summary>The trials to learn from, in order of time.</summary>
    public IReadOnlyList<RunTrial> Trials { get; init; } =
    [.. Runs.SelectMany((run, r) => run.Schedule.Trials.Select(trial => new RunTrial(r, trial)))];

    public IReadOnlyList<RunTrial> HeldOut { get; init; } = [];

    /// <summary>The rest periods that are held out, each with the index of its run.</summary>
    public IReadOnlyList<(int Run, RestPeriod Period)> HeldOutRests { get; init; } = [];

    /// <param name="samples">[sample, channel], without offsets.</param>
    public static double[] Covariance(float[] samples, int channels)
    {
        float[] products = new float[channels * channels];
        Kernels.MultiplyTransposed<float>(
            samples,
            samples,
            products,
            channels,
            samples.Length / channels,
            channels,
            (double)channels / samples.Length
        );
        return Array.ConvertAll(products, value => (double)value);
    }

    /// <summary>Shares a result between folds. It must depend on nothing but the chain, and use no label that a fold holds out.</summary>
    public T Once<T>(string what, ChainSpec chain, Func<T> compute)
        where T : class => _small.Get(what + ModelJson.Write(chain), compute);

    /// <summary>The features of the windows around every trial and in rest, or of all windows.</summary>
    public ChainTrace Trace(ChainSpec chain, bool everyHop = false) =>
        _traces.Get($"{everyHop}{ModelJson.Write(chain)}", () =>
            new ChainTrace(
                chain,
                Runs,
                Channels.Count,
                run => everyHop ? Enumerable.Repeat(true, run.Hops.Length).ToArray() : Wanted(run, chain.WindowSeconds),
                Cancellation
            )
        );

    /// <summary>The output of some stages, for every hop.</summary>
    public ChainTrace Signal(IEnumerable<StageSpec> stages) =>
        Trace(new ChainSpec(Hop.Seconds, [.. stages], []), everyHop: true);

    /// <summary>The person's signal after some stages, without faults and held-out trials: [sample, channel], in order of time.</summary>
    /// <param name="mostSeconds">Above this, evenly spread pieces of two seconds are taken.</param>
    public float[] Samples(IEnumerable<StageSpec> stages, double mostSeconds = double.PositiveInfinity)
    {
        ChainTrace signal = Signal(stages);
        List<float[]> hops = [];
        for (int r = 0; r < Runs.Count; r++)
        {
            bool[] heldOut = Mark(
                Runs[r],
                HeldOut.Where(held => held.Run == r).Select(held => Runs[r].HopsAfter(held.Trial, 0, Trial.EndSeconds))
            );
            bool own = IsOwn(r);
            hops.AddRange(
                signal.Rows[r].Where((_, h) => own && !heldOut[h] && signal.Quality[r][h] == DecisionState.Idle)!
            );
        }

        double share = Math.Min(1, mostSeconds * Hop.PerSecond / hops.Count);
        float[][] kept =
        [
            .. hops.Chunk(2 * Hop.PerSecond)
                .Where((_, i) => (int)((i + 1) * share) > (int)(i * share))
                .SelectMany(piece => piece),
        ];
        return kept.Length >= Hop.PerSecond
            ? Join(kept)
            : throw new BadInputException($"Almost all of the signal is spoiled. {SpoiledRemedy}");
    }

    /// <summary>The covariance of each training trial's imagery after some stages, [channel, channel]. Spoiled trials are left out.</summary>
    public (RunTrial Trial, double[] Covariance)[] Covariances(IReadOnlyList<StageSpec> stages)
    {
        var all = Once("covariances", new ChainSpec(0, stages, []), () =>
        {
            ChainTrace signal = Signal(stages);
            return Runs.SelectMany((run, r) => run.Schedule.Trials.Select(trial => new RunTrial(r, trial)))
                .ToDictionary(trial => trial, trial => Covariance(signal, trial));
        });
        return [.. Trials.Where(trial => all[trial] is not null).Select(trial => (trial, all[trial]!))];
    }

    /// <summary>The trusted windows within the training trials' imagery.</summary>
    public Examples Examples(ChainSpec chain, int strideHops = 4, bool everyHop = false)
    {
        ChainTrace trace = Trace(chain, everyHop);
        var rows = Trials
            .SelectMany(
                (trial, index) =>
                    TrustedHops(trace, trial, chain.WindowSeconds, strideHops)
                        .Select(h => (trial, index, features: trace.Rows[trial.Run][h]!))
            )
            .ToArray();
        if (
            Classes
                .Where(
                    (_, label) => rows.Where(row => row.trial.Label == label).DistinctBy(row => row.index).Count() < 2
                )
                .FirstOrDefault() is
            { } spoiled
        )
        {
            throw new BadInputException($"Almost every trial of class '{spoiled.Name}' is spoiled. {SpoiledRemedy}");
        }

        return new Examples(
            [.. rows.Select(row => row.features)],
            [.. rows.Select(row => row.trial.Label)],
            [.. rows.Select(row => row.index)],
            Classes.Count
        )
        {
            Weights = Runs.Any(run => run.Pooled) ? [.. rows.Select(row => WeightOf(row.trial))] : null,
        };
    }

    /// <summary>Class 0 is the training trials; class 1 the person's rest, in pieces as long as a trial. Null with too little rest.</summary>
    public Examples? ImageryAgainstRest(ChainSpec chain, int strideHops, int fewestPieces)
    {
        ChainTrace trace = Trace(chain);
        float[][][] pieces =
        [
            .. Runs.SelectMany(
                (run, r) =>
                    run
                        .Schedule.Rests.Where(rest => !run.Pooled && !HeldOutRests.Contains((r, rest)))
                        .SelectMany(rest =>
                        {
                            (int first, int end) = run.HopsBetween(run.Schedule.Scored(rest, chain.WindowSeconds));
                            return Enumerable
                                .Range(first, end - first)
                                .Where(h => h % strideHops == 0 && trace.Quality[r][h] == DecisionState.Idle)
                                .Select(h => trace.Rows[r][h]!)
                                .Chunk(Hop.Count(Trial.EndSeconds) / strideHops)
                                .Where(piece => piece.Length * strideHops >= Hop.PerSecond / 2);
                        })
            ),
        ];
        if (pieces.Length < fewestPieces)
        {
            return null;
        }

        Examples imagery = Examples(chain, strideHops);
        int[] ids = [.. pieces.SelectMany((piece, i) => piece.Select(_ => Trials.Count + i))];
        return new Examples(
            [.. imagery.Features, .. pieces.SelectMany(piece => piece)],
            [.. new int[imagery.Count], .. ids.Select(_ => 1)],
            [.. imagery.Trials, .. ids],
            2
        );
    }

    /// <summary>Whether a run is the person's. With nothing but a pool, every run counts as that.</summary>
    public bool IsOwn(int run) => !Runs[run].Pooled || Runs.All(other => other.Pooled);

    public float WeightOf(RunTrial trial) => Runs[trial.Run].Pooled ? PooledWeight : 1;

    public IEnumerable<int> TrustedHops(ChainTrace trace, RunTrial trial, double windowSeconds, int strideHops = 1)
    {
        (int first, int end) = Runs[trial.Run].HopsBetween(Runs[trial.Run].Schedule.Scored(trial.Trial, windowSeconds));
        return Enumerable
            .Range(first, end - first)
            .Where(h => (h - first) % strideHops == 0 && trace.Quality[trial.Run][h] == DecisionState.Idle);
    }

    private static bool[] Wanted(Run run, double windowSeconds) =>
        Mark(
            run,
            run.Schedule.Trials.Select(trial => run.Schedule.Scored(trial, windowSeconds))
                .Concat(run.Schedule.Rests.Select(rest => run.Schedule.Scored(rest, windowSeconds)))
                .Select(run.HopsWithLead)
        );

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
        float[][] hops = [.. TrustedHops(signal, trial, Hop.Seconds).Select(h => signal.Rows[trial.Run][h]!)];
        return hops.Length >= Hop.PerSecond ? Covariance(Join(hops), signal.Width) : null;
    }

    private static float[] Join(float[][] hops)
    {
        float[] samples = new float[hops.Length * hops[0].Length];
        for (int i = 0; i < hops.Length; i++)
        {
            hops[i].CopyTo(samples, i * hops[i].Length);
        }

        return samples;
    }
}
