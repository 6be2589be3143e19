using System.Globalization;
using Bci.Core;
using Bci.Formats.Bids;

namespace Bci.Sessions.Participants;

/// <summary>Takes a participant's lock, closes what a kill left open, and takes up a session or begins one.</summary>
internal sealed class SessionOpener(Participant participant, TimeProvider time)
{
    /// <summary>A session that was left for longer is another sitting, with the cap put on anew.</summary>
    public const int ResumeHours = 6;

    private readonly List<string> _warnings = [];

    /// <param name="label">The session's id; null for the next number, or for that of a session to take up.</param>
    /// <param name="resume">False begins a new session even if the last one could be taken up.</param>
    public ParticipantSession Open(string? label, bool resume)
    {
        label = label is null ? null : BidsName.Label("ses", label);
        ParticipantLock held = participant.Lock();
        try
        {
            IReadOnlyList<StoredSession> sessions = participant.RecordedSessions();
            StoredSession? resumed = resume ? ToResume(sessions, label) : null;
            CloseAll(sessions.Where(session => session != resumed));
            if (resumed is null)
            {
                SessionPaths paths = participant.PathsOf(label is null ? NextId() : RequireFree(label));
                return new ParticipantSession(participant, paths, earlier: null, held, time, _warnings);
            }

            SessionRecord mended = new SessionCloser(participant, resumed.Paths, _warnings).Mend(resumed.Record);
            return new ParticipantSession(participant, resumed.Paths, mended, held, time, _warnings);
        }
        catch
        {
            held.Dispose();
            throw;
        }
    }

    /// <summary>Scores and reports the sessions that a kill has left without that. The caller holds the lock.</summary>
    /// <returns>What could not be done.</returns>
    public IReadOnlyList<string> CloseAll(IEnumerable<StoredSession> sessions)
    {
        foreach (StoredSession session in sessions.Where(session => session.NeedsClosing))
        {
            new SessionCloser(participant, session.Paths, _warnings).Close(session.AsLeft().Record);
        }

        return _warnings;
    }

    private StoredSession? ToResume(IReadOnlyList<StoredSession> sessions, string? label)
    {
        if (label is not null)
        {
            return sessions.FirstOrDefault(session => session.Id == label && session.CanBeResumed);
        }

        StoredSession? last = sessions.Count > 0 ? sessions[^1] : null;
        bool isRecent = time.GetUtcNow() - last?.Record.Updated < TimeSpan.FromHours(ResumeHours);
        return isRecent && last!.CanBeResumed ? last : null;
    }

    private IEnumerable<string> TakenIds() =>
        BidsName.LabelsIn(participant.RawFolder, "ses").Concat(BidsName.LabelsIn(participant.Home, "ses"));

    private string RequireFree(string label)
    {
        if (TakenIds().FirstOrDefault(taken => BidsName.Collide(taken, label)) is { } taken)
        {
            throw new BadInputException(
                $"Participant {participant.Id} has had a session '{taken}', and nothing of it is overwritten. "
                    + "Choose another label, or give none for the next number."
            );
        }

        return label;
    }

    /// <summary>One more than the highest number, also among sessions that other programs recorded.</summary>
    private string NextId()
    {
        int highest = 0;
        foreach (string label in TakenIds())
        {
            // A longer number is a date.
            if (label.Length <= 4 && int.TryParse(label, CultureInfo.InvariantCulture, out int number))
            {
                highest = Math.Max(highest, number);
            }
        }

        return (highest + 1).ToString("00", CultureInfo.InvariantCulture);
    }
}
