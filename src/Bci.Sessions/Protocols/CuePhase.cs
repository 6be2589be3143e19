namespace Bci.Sessions.Protocols;

internal enum CuePhase
{
    LeadIn,
    Fixation,

    /// <summary>The cross stays; the phase only says that the beep has sounded.</summary>
    Beep,
    Cue,
    Imagery,
    Rest,
    Break,
    Paused,
    NoSignal,
    Done,
}

internal static class CuePhaseNames
{
    /// <summary>As the outputs have it.</summary>
    public static string Name(this CuePhase phase) =>
        phase switch
        {
            CuePhase.LeadIn => "lead-in",
            CuePhase.Fixation or CuePhase.Beep => "fixation",
            CuePhase.Cue => "cue",
            CuePhase.Imagery => "imagery",
            CuePhase.Rest => "rest",
            CuePhase.Break => "break",
            CuePhase.Paused => "paused",
            CuePhase.NoSignal => "no-signal",
            _ => "done",
        };
}
