using System.Text.Json.Serialization;
using Bci.Core.Control;
using Bci.Sessions.Results;

namespace Bci.Sessions.Participants;

internal enum SessionState
{
    [JsonStringEnumMemberName("running")]
    Running,

    [JsonStringEnumMemberName("finished")]
    Finished,

    /// <summary>It was ended, by the operator or by a fault, before its last step.</summary>
    [JsonStringEnumMemberName("stopped")]
    Stopped,

    /// <summary>Its process was killed, or lost power.</summary>
    [JsonStringEnumMemberName("interrupted")]
    Interrupted,

    /// <summary>Its record is damaged or too new. Its recordings are still there.</summary>
    [JsonStringEnumMemberName("unreadable")]
    Unreadable,
}

/// <summary>session.json under derivatives.</summary>
/// <param name="Updated">When it was last known to be under way.</param>
internal sealed record SessionRecord(DateTimeOffset Start, DateTimeOffset Updated, SessionState State) : StoredRecord
{
    /// <summary>Whether its measures and its report are up to date.</summary>
    public bool IsClosed { get; init; }

    /// <summary>How often it was taken up again.</summary>
    public int Resumed { get; init; }

    /// <summary>The verdict of the signal check.</summary>
    public string? SignalCheck { get; init; }

    /// <summary>Null unless the participant came with a model.</summary>
    public ModelCheck? ModelCheck { get; init; }

    /// <summary>The held-out trials of the last model that was calibrated on this day alone.</summary>
    public Tally? Calibration { get; init; }

    /// <summary>The id of the model that gave the feedback, or else of the last one that was made.</summary>
    public string? Model { get; init; }

    /// <summary>All trials with feedback.</summary>
    public Tally? Feedback { get; init; }

    public Rhythms? Rhythms { get; init; }

    /// <summary>Null unless a guided session has steps left to do.</summary>
    public GuidePosition? Guide { get; init; }

    /// <summary>The SHA-256 of the first samples, if it was brought in from elsewhere.</summary>
    public string? ImportHash { get; init; }
}

/// <summary>How far a guided session has come. Its trials are counted in the recordings themselves.</summary>
/// <param name="Steps">The step of each recording, such as "feedback-2", by the name of its header.</param>
/// <param name="Model">The id of the model for the feedback runs, once that is settled.</param>
internal sealed record GuidePosition(
    Dictionary<string, string> Steps,
    string? Model = null,
    ControlMode? Control = null
);
