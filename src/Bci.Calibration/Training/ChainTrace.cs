using Bci.Core;
using Bci.Core.Decoding;
using Bci.Core.Signals;
using Bci.Core.Stages;

namespace Bci.Calibration.Training;

/// <summary>What a chain makes of every run, exactly as it would live: adaptive stages see past signal and never a label.</summary>
internal sealed class ChainTrace
{
    // A cold stage first hears this much of its run, as a live one starts from calibration.
    private const int WarmUpHops = 30 * Hop.PerSecond;

    /// <param name="wanted">[hop] of a run: the hops whose output is kept.</param>
    public ChainTrace(
        ChainSpec spec,
        IReadOnlyList<Run> runs,
        int channels,
        Func<Run, bool[]> wanted,
        CancellationToken cancellation
    )
    {
        (Rows, Quality, End) = (new float[runs.Count][][], new DecisionState[runs.Count][], spec);
        ChainSpec? own = null;
        for (int r = 0; r < runs.Count; r++)
        {
            cancellation.ThrowIfCancellationRequested();
            var chain = new FeatureChain(
                runs[r].Pooled ? Warmed(spec, runs[r], channels) : own ?? Warmed(spec, runs[r], channels),
                channels
            );
            (Rows[r], Quality[r]) = Trace(chain, runs[r], wanted(runs[r]));
            Width = spec.Branches.Count > 0 ? chain.FeatureCount : chain.CommonChannels;
            own = runs[r].Pooled ? own : chain.Snapshot();
            End = own ?? chain.Snapshot();
        }
    }

    /// <summary>[run][hop]: the window's features or, for a chain without branches, the hop's signal. Null where not wanted.</summary>
    public float[]?[][] Rows { get; }

    /// <summary>[run][hop].</summary>
    public DecisionState[][] Quality { get; }

    /// <summary>Features in a row, or channels in a signal.</summary>
    public int Width { get; }

    /// <summary>The chain as it stands after the person's last run, which is where the live model starts.</summary>
    public ChainSpec End { get; }

    private static ChainSpec Warmed(ChainSpec spec, Run run, int channels)
    {
        if (
            !spec
                .Stages.Concat(spec.Branches.SelectMany(branch => branch.Stages))
                .Any(stage => stage is RecentreSpec { Covariance: null })
        )
        {
            return spec;
        }

        var chain = new FeatureChain(spec, channels);
        Trace(chain, run, new bool[Math.Min(WarmUpHops, run.Hops.Length)]);
        return chain.Snapshot();
    }

    private static (float[][], DecisionState[]) Trace(FeatureChain chain, Run run, bool[] wanted)
    {
        float[][] rows = new float[wanted.Length][];
        var quality = new DecisionState[wanted.Length];
        for (int h = 0; h < wanted.Length; h++)
        {
            Run.Step hop = run.Hops[h];
            if (hop.AfterGap)
            {
                chain.Restart();
            }

            ReadOnlySpan<float> signal = chain.Push(hop.Samples, hop.Spoiled, hop.Dead);
            quality[h] = chain.Health.Quality;
            if (wanted[h] && chain.Health.WindowIsFull)
            {
                rows[h] = chain.FeatureCount > 0 ? new float[chain.FeatureCount] : signal.ToArray();
                chain.Compute(rows[h]);
            }
        }

        return (rows, quality);
    }
}
