using System.Globalization;
using Bci.Core;
using Bci.Formats.Bids;

namespace Bci.Sessions.Participants;

/// <summary>One person in a data set. Reading needs no lock; writing is done by a session, which holds it.</summary>
internal sealed class Participant(DataSet dataSet, string id)
{
    /// <summary>Without "sub-".</summary>
    public string Id => id;

    public DataSet DataSet => dataSet;

    public string RawFolder => Path.Combine(dataSet.Root, $"sub-{id}");

    /// <summary>The folder under derivatives.</summary>
    public string Home => Path.Combine(dataSet.Derivatives, $"sub-{id}");

    public bool Exists => Directory.Exists(Home) || Directory.Exists(RawFolder);

    public StoredModel? CurrentModel => Shelf.Current;

    public ModelShelf Shelf => new(dataSet.Root, Home);

    /// <summary>Oldest first.</summary>
    public IReadOnlyList<StoredModel> Models() => Shelf.All();

    /// <summary>Oldest first.</summary>
    public IReadOnlyList<StoredSession> Sessions()
    {
        StoredSession[] sessions = RecordedSessions();
        bool looksRunning = sessions.Any(session => session.State == SessionState.Running);
        if (!looksRunning || ParticipantLock.IsHeld(dataSet.Root, id))
        {
            return sessions;
        }

        return Array.ConvertAll(sessions, AsInterrupted);

        static StoredSession AsInterrupted(StoredSession session) =>
            session.State == SessionState.Running
                ? session with
                {
                    Record = session.Record with { State = SessionState.Interrupted },
                }
                : session;
    }

    public ParticipantSummary Summary()
    {
        StoredSession[] sessions = RecordedSessions();
        double? accuracy = sessions.LastOrDefault(session => session.Accuracy is not null)?.Accuracy;
        return new ParticipantSummary(id, sessions.Length, sessions.LastOrDefault()?.Start, accuracy);
    }

    /// <summary>Makes an earlier model the current one. The later ones are kept.</summary>
    /// <exception cref="BadInputException">There is no such model, or another process has a session open.</exception>
    public void UseModel(string modelId)
    {
        StoredModel model = Shelf.Get(modelId);
        using ParticipantLock? held = ParticipantLock.IsHeldByThisProcess(dataSet.Root, id) ? null : Lock();
        Shelf.Choose(model.Id);
    }

    /// <exception cref="BadInputException">The participant is in another session.</exception>
    public ParticipantSession BeginSession(TimeProvider time)
    {
        ParticipantLock held = Lock();
        try
        {
            return new ParticipantSession(this, PathsOf(NextSessionId()), held, time);
        }
        catch
        {
            held.Dispose();
            throw;
        }
    }

    public ParticipantLock Lock() => new(dataSet.Root, id);

    public SessionPaths PathsOf(string sessionId) => new(dataSet.Root, id, sessionId);

    public void Enrol()
    {
        if (!Directory.Exists(Home))
        {
            Shelf.Choose(null);
        }
    }

    /// <summary>One more than the highest number, also among sessions that other programs recorded.</summary>
    private string NextSessionId()
    {
        int highest = 0;
        foreach (string label in BidsName.LabelsIn(RawFolder, "ses").Concat(BidsName.LabelsIn(Home, "ses")))
        {
            // A longer number is a date.
            if (label.Length <= 4 && int.TryParse(label, CultureInfo.InvariantCulture, out int number))
            {
                highest = Math.Max(highest, number);
            }
        }

        return (highest + 1).ToString("00", CultureInfo.InvariantCulture);
    }

    private StoredSession[] RecordedSessions() =>
        [
            .. BidsName
                .LabelsIn(Home, "ses")
                .Select(PathsOf)
                .Where(paths => File.Exists(paths.Record))
                .Select(StoredSession.Read)
                .OrderBy(session => session.Start)
                .ThenBy(session => session.Id, NumberOrder.Instance),
        ];
}
