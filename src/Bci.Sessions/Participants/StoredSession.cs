using Bci.Core;
using Bci.Sessions.Results;

namespace Bci.Sessions.Participants;

/// <summary>One session of a participant, as the files show it.</summary>
/// <param name="Problem">Why it is unreadable, if it is.</param>
internal sealed record StoredSession(SessionPaths Paths, SessionRecord Record, string? Problem = null)
{
    public string Id => Paths.Id;

    public DateTimeOffset Start => Record.Start;

    public SessionState State => Record.State;

    /// <summary>
    /// The day's best evidence: its feedback, or else its check of the last model, or its calibration.
    /// </summary>
    public Tally? Score => Record.Feedback ?? Record.ModelCheck?.Score ?? Record.Calibration;

    /// <summary>Which of those three <see cref="Score"/> is.</summary>
    public string? ScoredOn =>
        Record switch
        {
            { Feedback: not null } => "feedback",
            { ModelCheck.Score: not null } => "check",
            { Calibration: not null } => "calibration",
            _ => null,
        };

    public double? Accuracy => Score?.Accuracy;

    public bool CanBeResumed =>
        Record.ImportHash is null && State is SessionState.Running or SessionState.Stopped or SessionState.Interrupted;

    public bool NeedsClosing => !Record.IsClosed && State != SessionState.Unreadable;

    public string? ReportPath => File.Exists(Paths.Report) ? Paths.Report : null;

    /// <summary>The full paths of the headers. Each call looks in the folder.</summary>
    public IReadOnlyList<string> Recordings => Paths.Recordings();

    /// <summary>For a session whose lock nobody holds: if it says that it is running, it was killed.</summary>
    public StoredSession AsLeft() =>
        State == SessionState.Running ? this with { Record = Record with { State = SessionState.Interrupted } } : this;

    /// <summary>One damaged record must not hide a whole study, so it is listed as such.</summary>
    public static StoredSession Read(SessionPaths paths)
    {
        try
        {
            return new StoredSession(paths, StoredJson.Read(paths.Record, StoredJson.Default.SessionRecord));
        }
        catch (BadInputException fault)
        {
            DateTimeOffset written = File.GetLastWriteTime(paths.Record);
            return new StoredSession(
                paths,
                new SessionRecord(written, written, SessionState.Unreadable),
                fault.Message
            );
        }
    }
}
