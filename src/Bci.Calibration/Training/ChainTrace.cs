using Bci.Calibration.Fitting;
using Bci.Calibration.Storage;
using Bci.Core;
using Bci.Core.Decoding;
using Bci.Core.Signals;
using Bci.Core.Stages;

namespace Bci.Calibration.Training;

/// <summary>What a chain makes of every run. As live, adaptive stages see past signal and never a label.</summary>
internal sealed class ChainTrace
{
    // A cold stage first hears this much of the end of a run, as a live one starts from the end of calibration.
    // Hearing the opening of its own run would hide the false activations that come while it settles.
    private const int WarmUpHops = 60 * Hop.PerSecond;

    /// <param name="wanted">[hop] of a run: the hops whose output is kept.</param>
    public ChainTrace(
        ChainSpec spec,
        IReadOnlyList<Run> runs,
        int channels,
        Func<Run, bool[]> wanted,
        CancellationToken cancellation
    )
    {
        bool[][] wantedHops = [.. runs.Select(wanted)];
        var blank = new FeatureChain(spec, channels);
        Width = spec.Branches.Count > 0 ? blank.FeatureCount : blank.CommonChannels;
        int rowLength = spec.Branches.Count > 0 ? Width : Hop.Samples * Width;
        ValueCount = rowLength * wantedHops.Sum(hops => (long)hops.AsSpan().Count(true));
        var store = RowStore.For(ValueCount);

        Rows = new StoredRow[runs.Count][];
        Quality = new DecisionState[runs.Count][];
        Starts = new ChainSpec[runs.Count];
        End = spec;
        if (StagesOf(spec).All(stage => stage is BandPassSpec or SpatialFilterSpec))
        {
            // Nothing adapts, so no run waits for the one before it.
            Array.Fill(Starts, spec);
            Cores.For(runs.Count, r =>
            {
                cancellation.ThrowIfCancellationRequested();
                (Rows[r], Quality[r]) = Trace(new FeatureChain(spec, channels), runs[r], wantedHops[r], store);
            });
            return;
        }

        ChainSpec? afterOwnRun = null;
        foreach ((int r, Run run) in runs.Index())
        {
            cancellation.ThrowIfCancellationRequested();

            // The person's runs go on from each other, and each pooled run starts anew.
            Run warmUp = run.Pooled ? run : runs.Last(other => !other.Pooled);
            Starts[r] = run.Pooled || afterOwnRun is null ? Warmed(spec, warmUp, channels) : afterOwnRun;
            var chain = new FeatureChain(Starts[r], channels);
            (Rows[r], Quality[r]) = Trace(chain, run, wantedHops[r], store);
            if (!run.Pooled)
            {
                afterOwnRun = chain.Snapshot();
            }

            End = afterOwnRun ?? chain.Snapshot();
        }
    }

    /// <summary>[run][hop]: the window's features, or without branches the hop's signal; null if not wanted.</summary>
    public StoredRow?[][] Rows { get; }

    /// <summary>In all wanted rows together.</summary>
    public long ValueCount { get; }

    /// <summary>[run][hop].</summary>
    public DecisionState[][] Quality { get; }

    /// <summary>Features in a row, or channels in a signal.</summary>
    public int Width { get; }

    /// <summary>[run]: the chain as it stands at the run's first sample.</summary>
    public ChainSpec[] Starts { get; }

    /// <summary>The chain as it stands after the person's last run, which is where the live model starts.</summary>
    public ChainSpec End { get; }

    private static IEnumerable<StageSpec> StagesOf(ChainSpec spec) =>
        spec.Stages.Concat(spec.Branches.SelectMany(branch => branch.Stages));

    private static ChainSpec Warmed(ChainSpec spec, Run run, int channels)
    {
        if (!StagesOf(spec).Any(stage => stage is RecentreSpec { Covariance: null }))
        {
            return spec;
        }

        var chain = new FeatureChain(spec, channels);
        Run end = run with { Hops = [.. run.Hops.TakeLast(WarmUpHops)] };
        Trace(chain, end, new bool[end.Hops.Length], new RowStore(file: null));
        return chain.Snapshot();
    }

    private static (StoredRow[] Rows, DecisionState[] Quality) Trace(
        FeatureChain chain,
        Run run,
        bool[] wanted,
        RowStore store
    )
    {
        var rows = new StoredRow[wanted.Length];
        var quality = new DecisionState[wanted.Length];
        for (int index = 0; index < wanted.Length; index++)
        {
            Run.Step hop = run.Hops[index];
            if (hop.AfterGap)
            {
                chain.Restart();
            }

            ReadOnlySpan<float> signal = chain.Push(hop.Samples, hop.Spoiled, hop.Dead);
            quality[index] = chain.Health.Quality;
            if (wanted[index] && chain.Health.WindowIsFull)
            {
                float[] row = chain.FeatureCount > 0 ? new float[chain.FeatureCount] : signal.ToArray();
                chain.Compute(row);
                rows[index] = store.Add(row);
            }
        }

        return (rows, quality);
    }
}
