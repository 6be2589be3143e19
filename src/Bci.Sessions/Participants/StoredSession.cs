using System.Text.Json.Serialization;
using Bci.Core;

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
    /// <summary>The trials with feedback.</summary>
    public int Trials { get; init; }

    public int Right { get; init; }
}

/// <summary>One session of a participant, as the files show it.</summary>
/// <param name="Problem">Why it is unreadable, if it is.</param>
internal sealed record StoredSession(SessionPaths Paths, SessionRecord Record, string? Problem = null)
{
    public string Id => Paths.Id;

    public DateTimeOffset Start => Record.Start;

    public SessionState State => Record.State;

    public double? Accuracy => Record.Trials > 0 ? (double)Record.Right / Record.Trials : null;

    public string? ReportPath => File.Exists(Paths.Report) ? Paths.Report : null;

    /// <summary>The full paths of the headers. Each call looks in the folder.</summary>
    public IReadOnlyList<string> Recordings => Paths.Recordings();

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
