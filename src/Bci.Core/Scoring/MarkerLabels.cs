namespace Bci.Core.Scoring;

/// <summary>The markers that our own protocols write, besides each class's cue.</summary>
internal static class MarkerLabels
{
    public const string Fixation = "fixation";
    public const string Beep = "beep";

    /// <summary>The pause after each trial.</summary>
    public const string Rest = "rest";

    /// <summary>The cue of a trial in which the person is to do nothing.</summary>
    public const string RestTrial = "relax";

    /// <summary>Ends a trial early, because a command was given or the cursor arrived.</summary>
    public const string Target = "bci:target";

    public const string Break = "break";
    public const string Pause = "pause";

    /// <summary>The blocks of a rest baseline.</summary>
    public const string EyesOpen = "eyes-open";
    public const string EyesClosed = "eyes-closed";

    /// <summary>Ends a pause in a run that has no protocol.</summary>
    public const string PauseEnd = "bci:pause-end";

    /// <summary>Begins every marker that says what the runtime did.</summary>
    public const string OwnPrefix = "bci:";

    private static readonly string[] RestNames = ["rest", "relax", "idle", "nothing", "baseline", "neutral"];

    /// <summary>Whether a class of this name stands for doing nothing.</summary>
    public static bool NamesRest(string className) =>
        RestNames.Contains(className.Trim(), StringComparer.OrdinalIgnoreCase);
}
