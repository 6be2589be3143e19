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
    EyesOpen,
    EyesClosed,

    /// <summary>The person is told to open their eyes again.</summary>
    BaselineEnd,
}

internal static class CuePhaseNames
{
    /// <summary>Whether a tone begins it. With closed eyes, that is all that reaches the person.</summary>
    public static bool Beeps(this CuePhase phase) =>
        phase is CuePhase.Beep or CuePhase.EyesClosed or CuePhase.BaselineEnd;

    /// <summary>As the outputs have it.</summary>
    public static string Name(this CuePhase phase) =>
        phase switch
        {
            CuePhase.LeadIn => "lead-in",
            CuePhase.Fixation or CuePhase.Beep => "fixation",
            CuePhase.Cue => "cue",
            CuePhase.Imagery => "imagery",
            CuePhase.Rest or CuePhase.BaselineEnd => "rest",
            CuePhase.EyesOpen => "eyes-open",
            CuePhase.EyesClosed => "eyes-closed",
            CuePhase.Break => "break",
            CuePhase.Paused => "paused",
            CuePhase.NoSignal => "no-signal",
            _ => "done",
        };
}
