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
}

/// <param name="CuedName">The class that was asked for.</param>
internal sealed record TrialOutcome(OutcomeKind Kind, string CuedName)
{
    public bool IsGood => Kind is OutcomeKind.Hit or OutcomeKind.LeanedRight or OutcomeKind.Quiet;

    /// <summary>For the person.</summary>
    public string Text =>
        Kind switch
        {
            OutcomeKind.Hit => "Hit",
            OutcomeKind.Wrong => "That went the other way",
            OutcomeKind.LeanedRight => "Good: that leaned the right way",
            OutcomeKind.LeanedWrong => "Not this time",
            OutcomeKind.Quiet => "Good: you stayed at rest",
            OutcomeKind.FalseCommand => "That gave a command",
            _ => "Too much movement to tell",
        };

    /// <summary>For the recording and the event stream.</summary>
    public string Label =>
        Kind switch
        {
            OutcomeKind.Hit => "bci:outcome:hit",
            OutcomeKind.Wrong => "bci:outcome:wrong",
            OutcomeKind.LeanedRight or OutcomeKind.LeanedWrong => "bci:outcome:timeout",
            OutcomeKind.Quiet => "bci:outcome:quiet",
            OutcomeKind.FalseCommand => "bci:outcome:false",
            _ => "bci:outcome:spoiled",
        };
}
