using System.Runtime.CompilerServices;
using Bci.Core.Features;
using Bci.Core.Signals;
using Bci.Core.Stages;

namespace Bci.Core.Decoding;

/// <summary>Runs a <see cref="ChainSpec"/>: hops in, features out. Calibration and the live decoder use the same one.</summary>
internal sealed class FeatureChain
{
    private const double LongestWindowSeconds = 10;

    private readonly ChainSpec _spec;
    private readonly SignalStage[] _common;
    private readonly (SignalStage[] Stages, FeatureExtractor Features)[] _branches;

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
        (_common, CommonChannels) = Build(spec.Stages, channels);
        _branches =
        [
            .. spec.Branches.Select(branch =>
            {
                (SignalStage[] stages, int width) = Build(branch.Stages, CommonChannels);
                return (stages, branch.Features.Create(width, windowHops));
            }),
        ];
        BranchFeatureCounts = [.. _branches.Select(branch => branch.Features.Count)];
        FeatureCount = BranchFeatureCounts.Sum();
    }

    public SignalHealth Health { get; }

    /// <summary>How many channels the common stages put out.</summary>
    public int CommonChannels { get; }

    public int[] BranchFeatureCounts { get; }

    public int FeatureCount { get; }

    public double DelaySeconds(double frequencyHz) =>
        _common.Sum(stage => stage.DelaySeconds(frequencyHz))
        + _branches.Max(branch => branch.Stages.Sum(stage => stage.DelaySeconds(frequencyHz)));

    public void Restart()
    {
        Health.Restart();
        Array.ForEach(_common, static stage => stage.Restart());
        Array.ForEach(_branches, static branch => Array.ForEach(branch.Stages, static stage => stage.Restart()));
    }

    /// <summary>Takes one hop from the front end and returns what the common stages made of it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<float> Push(ReadOnlySpan<float> hop, bool faulty, ReadOnlySpan<bool> dead)
    {
        Health.Advance(faulty, dead);
        ReadOnlySpan<float> common = Through(_common, hop);
        foreach ((SignalStage[] stages, FeatureExtractor features) in _branches)
        {
            features.Push(Through(stages, common));
        }

        return common;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Compute(Span<float> features)
    {
        foreach ((_, FeatureExtractor extractor) in _branches)
        {
            extractor.Compute(features[..extractor.Count]);
            features = features[extractor.Count..];
        }
    }

    /// <summary>The same chain, with every adaptive part starting where it now stands.</summary>
    public ChainSpec Snapshot() =>
        _spec with
        {
            Stages = Snapshot(_common, _spec.Stages),
            Branches =
            [
                .. _branches.Zip(_spec.Branches, (branch, spec) =>
                    spec with
                    {
                        Stages = Snapshot(branch.Stages, spec.Stages),
                    }
                ),
            ],
        };

    private static StageSpec[] Snapshot(SignalStage[] stages, IReadOnlyList<StageSpec> specs) =>
        [.. stages.Zip(specs, (stage, spec) => stage.Snapshot() ?? spec)];

    private static (SignalStage[] Stages, int Channels) Build(IReadOnlyList<StageSpec> specs, int channels)
    {
        var stages = new SignalStage[specs.Count];
        for (int i = 0; i < stages.Length; i++)
        {
            stages[i] = specs[i].Create(channels);
            channels = stages[i].OutputChannels;
        }

        return (stages, channels);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReadOnlySpan<float> Through(SignalStage[] stages, ReadOnlySpan<float> hop)
    {
        foreach (SignalStage stage in stages)
        {
            hop = stage.Process(hop, Health);
        }

        return hop;
    }
}
