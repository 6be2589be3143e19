using Bci.Sessions.Protocols;

namespace Bci.Sessions.Snapshots;

internal enum OutcomeKind
{
    /// <summary>The cued command came first, or the cursor reached the cued target.</summary>
    Hit,

    /// <summary>Another command came first, or the cursor reached another target.</summary>
    Wrong,

    /// <summary>The time ran out, with the evidence leaning the cued way.</summary>
    LeanedRight,
    LeanedWrong,

    /// <summary>A rest trial passed without a command.</summary>
    Quiet,

    /// <summary>A rest trial got a command.</summary>
    FalseCommand,

    /// <summary>Artifacts covered most of the trial.</summary>
    Spoiled,

    /// <summary>A rest trial looked like the movement, under a protocol that allows it no command.</summary>
    Restless,
}

/// <param name="CuedName">The class that was asked for.</param>
internal sealed record TrialOutcome(OutcomeKind Kind, string CuedName)
{
    public ParticipantTexts Texts { get; init; } = ParticipantTexts.English;

    public bool IsGood => Kind is OutcomeKind.Hit or OutcomeKind.LeanedRight or OutcomeKind.Quiet;

    /// <summary>For the person.</summary>
    public string Text =>
        Kind switch
        {
            OutcomeKind.Hit => Texts.Hit,
            OutcomeKind.Wrong => Texts.Wrong,
            OutcomeKind.LeanedRight => Texts.LeanedRight,
            OutcomeKind.LeanedWrong => Texts.LeanedWrong,
            OutcomeKind.Quiet => Texts.Quiet,
            OutcomeKind.FalseCommand => Texts.FalseCommand,
            OutcomeKind.Restless => Texts.Restless,
            _ => Texts.Spoiled,
        };

    /// <summary>For the recording and the event stream.</summary>
    public string Label =>
        Kind switch
        {
            OutcomeKind.Hit => "bci:outcome:hit",
            OutcomeKind.Wrong => "bci:outcome:wrong",
            OutcomeKind.LeanedRight or OutcomeKind.LeanedWrong => "bci:outcome:timeout",
            OutcomeKind.Quiet or OutcomeKind.Restless => "bci:outcome:quiet",
            OutcomeKind.FalseCommand => "bci:outcome:false",
            _ => "bci:outcome:spoiled",
        };
}
