using System.Runtime.CompilerServices;
using Bci.Core.Features;
using Bci.Core.Signals;
using Bci.Core.Stages;

namespace Bci.Core.Decoding;

/// <summary>
/// Runs a <see cref="ChainSpec"/>: hops in, features out. Calibration and the live decoder use the same one.
/// </summary>
internal sealed class FeatureChain
{
    private const double LongestWindowSeconds = 10;

    private readonly ChainSpec _spec;
    private readonly SignalStage[] _common;
    private readonly Branch[] _branches;

    public FeatureChain(ChainSpec spec, int channels)
    {
        if (spec.WindowSeconds is not (>= Hop.Seconds and <= LongestWindowSeconds))
        {
            throw new ArgumentException(
                $"A window of {spec.WindowSeconds} s is not between {Hop.Seconds} and {LongestWindowSeconds} s."
            );
        }

        int windowHops = Hop.Count(spec.WindowSeconds);
        _spec = spec;
        Health = new SignalHealth(channels, windowHops);
        _common = Build(spec.Stages, channels);
        CommonChannels = OutputChannels(_common, channels);
        _branches = [.. spec.Branches.Select(branch => BuildBranch(branch, CommonChannels, windowHops))];
        BranchFeatureCounts = [.. _branches.Select(branch => branch.Features.Count)];
        FeatureCount = BranchFeatureCounts.Sum();
    }

    public SignalHealth Health { get; }

    /// <summary>How many channels the common stages put out.</summary>
    public int CommonChannels { get; }

    public int[] BranchFeatureCounts { get; }

    public int FeatureCount { get; }

    public double DelaySeconds(double frequencyHz) =>
        DelaySeconds(_common, frequencyHz) + _branches.Max(branch => DelaySeconds(branch.Stages, frequencyHz));

    public void Restart()
    {
        Health.Restart();
        Restart(_common);
        foreach (Branch branch in _branches)
        {
            Restart(branch.Stages);
        }
    }

    /// <summary>Takes one hop from the front end and returns what the common stages made of it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<float> Push(ReadOnlySpan<float> hop, bool faulty, ReadOnlySpan<bool> dead)
    {
        Health.Advance(faulty, dead);
        ReadOnlySpan<float> common = Process(_common, hop);
        foreach (Branch branch in _branches)
        {
            branch.Features.Push(Process(branch.Stages, common));
        }

        return common;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Compute(Span<float> features)
    {
        foreach (Branch branch in _branches)
        {
            FeatureExtractor extractor = branch.Features;
            extractor.Compute(features[..extractor.Count]);
            features = features[extractor.Count..];
        }
    }

    /// <summary>The same chain, with every adaptive part starting from its current state.</summary>
    public ChainSpec Snapshot()
    {
        var branches = new BranchSpec[_branches.Length];
        for (int i = 0; i < branches.Length; i++)
        {
            BranchSpec branch = _spec.Branches[i];
            branches[i] = branch with { Stages = Snapshot(_branches[i].Stages, branch.Stages) };
        }

        return _spec with
        {
            Stages = Snapshot(_common, _spec.Stages),
            Branches = branches,
        };
    }

    private static StageSpec[] Snapshot(SignalStage[] stages, IReadOnlyList<StageSpec> specs) =>
        [.. stages.Zip(specs, (stage, spec) => stage.Snapshot() ?? spec)];

    private static SignalStage[] Build(IReadOnlyList<StageSpec> specs, int channels)
    {
        var stages = new SignalStage[specs.Count];
        for (int i = 0; i < stages.Length; i++)
        {
            stages[i] = specs[i].Create(channels);
            channels = stages[i].OutputChannels;
        }

        return stages;
    }

    private static Branch BuildBranch(BranchSpec spec, int channels, int windowHops)
    {
        SignalStage[] stages = Build(spec.Stages, channels);
        return new Branch(stages, spec.Features.Create(OutputChannels(stages, channels), windowHops));
    }

    private static int OutputChannels(SignalStage[] stages, int inputChannels) =>
        stages.Length > 0 ? stages[^1].OutputChannels : inputChannels;

    private static double DelaySeconds(SignalStage[] stages, double frequencyHz) =>
        stages.Sum(stage => stage.DelaySeconds(frequencyHz));

    private static void Restart(SignalStage[] stages)
    {
        foreach (SignalStage stage in stages)
        {
            stage.Restart();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReadOnlySpan<float> Process(SignalStage[] stages, ReadOnlySpan<float> hop)
    {
        foreach (SignalStage stage in stages)
        {
            hop = stage.Process(hop, Health);
        }

        return hop;
    }

    private readonly record struct Branch(SignalStage[] Stages, FeatureExtractor Features);
}
