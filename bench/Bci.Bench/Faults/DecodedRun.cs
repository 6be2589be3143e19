using Bci.Bench.Accuracy;
using Bci.Core;
using Bci.Core.Guards;
using Bci.Core.Signals;
using Bci.Runtime;

namespace Bci.Bench.Faults;

/// <summary>What the live decoder makes of a recording, hop by hop.</summary>
internal sealed class DecodedRun
{
    private readonly List<Step> _steps = [];

    public DecodedRun(Model model, Take take)
    {
        BciDecoder decoder = model.CreateDecoder(take.Signal);
        IReadOnlyList<string> channels = model.Description.Channels;
        int[] handAreas =
        [
            .. Enumerable.Range(0, channels.Count).Where(i => ChannelNames.Key(channels[i]) is "C3" or "C4"),
        ];
        ReadOnlySpan<float> samples = take.Samples;
        while (decoder.TryDecode(ref samples, out Decision decision))
        {
            double seconds = decision.Sample / take.Signal.SampleRateHz;
            bool handAreaIsBad = handAreas.Any(channel => decoder.FrontEnd.FaultOf(channel) != ChannelFault.None);
            _steps.Add(new Step(seconds, decision, decoder.FrontEnd.HasBadChannel, handAreaIsBad));
            Leaned |= decoder.LeaningClass >= 0;
        }
    }

    /// <summary>Whether a lean was reported at any time.</summary>
    public bool Leaned { get; }

    public double ArtifactShare => _steps.Average(step => step.Decision.State == DecisionState.Artifact ? 1.0 : 0);

    /// <summary>The share of hops in which some channel counts as bad.</summary>
    public double BadChannelShare => _steps.Average(step => step.HasBadChannel ? 1.0 : 0);

    public int Commands(double fromSeconds, double toSeconds) =>
        _steps.Count(step => step.Seconds >= fromSeconds && step.Seconds < toSeconds && step.Decision.Command >= 0);

    /// <summary>The commands of the most frequent class less all others, a minute.</summary>
    public double OneSidedCommandsPerMinute()
    {
        int[] commands = [.. _steps.Select(step => step.Decision.Command).Where(command => command >= 0)];
        int most = commands.CountBy(command => command).Select(count => count.Value).DefaultIfEmpty().Max();
        return ((2 * most) - commands.Length) * 60 / _steps[^1].Seconds;
    }

    /// <summary>
    /// How long after a time the decoder first trusts its signal and uses C3 and C4, if the clean run does.
    /// </summary>
    public double SecondsToRecover(DecodedRun clean, double fromSeconds)
    {
        foreach ((Step step, Step cleanStep) in _steps.Zip(clean._steps))
        {
            if (step.Seconds >= fromSeconds && (step.IsWell || !cleanStep.IsWell))
            {
                return step.Seconds - fromSeconds;
            }
        }

        return _steps[^1].Seconds - fromSeconds;
    }

    private readonly record struct Step(double Seconds, Decision Decision, bool HasBadChannel, bool HandAreaIsBad)
    {
        public bool IsWell => Decision.IsTrusted && !HandAreaIsBad;
    }
}
