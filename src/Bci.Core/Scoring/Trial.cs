using Bci.Core.Signals;

namespace Bci.Core.Scoring;

/// <summary>One cued trial. Its imagery is taken to last from 0.5 to 3.5 s after the cue.</summary>
/// <param name="EndSample">Where it ended, if that was at its target and so before its time.</param>
internal sealed record Trial(long Sample, int Label, long? EndSample = null)
{
    public const double StartSeconds = 0.5;
    public const double EndSeconds = 3.5;

    /// <summary>Leaves two decisions within the imagery. A longer window is scored on those same two.</summary>
    public const double LongestWindowSeconds = 2.875;
}

/// <summary>The part of a trial that is learned from and scored, in seconds after its cue.</summary>
internal sealed record ImagerySpan(double StartSeconds, double EndSeconds)
{
    public static ImagerySpan Usual { get; } = new(Trial.StartSeconds, Trial.EndSeconds);

    /// <summary>Leaves two decisions within the span.</summary>
    public double LongestWindowSeconds => EndSeconds - StartSeconds - (2 * Hop.Seconds);
}

/// <summary>A stretch of rest, in input samples.</summary>
/// <param name="FollowsRest">Whether the person was at rest before it too, so that no imagery has to fade.</param>
/// <param name="IsCued">False for the pause after a trial that no marker ends.</param>
internal sealed record RestPeriod(long Start, long End, bool FollowsRest = false, bool IsCued = true)
{
    /// <summary>A command this soon after imagery still belongs to it.</summary>
    public const double FadeSeconds = 1;
}
