using Bci.Core.Control;
using Bci.Sessions.Settings;

namespace Bci.Sessions.Runs;

/// <summary>What the operator has set during a run, and the next run of the session keeps.</summary>
internal sealed class OperatorChoices
{
    public FeedbackTask Task { get; set; }

    /// <summary>Null until something has been tuned.</summary>
    public Tuning? Tuning { get; set; }

    /// <summary>Where the last run whose difficulty followed the person has ended; null before one.</summary>
    public double? Level { get; set; }
}
