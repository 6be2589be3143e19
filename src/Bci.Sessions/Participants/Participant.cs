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

    /// <summary>Written at the end of each session.</summary>
    public string ProgressPath => Path.Combine(Home, "progress.html");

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

        return Array.ConvertAll(sessions, session => session.AsLeft());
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

    /// <summary>Begins a session, or takes up the last one if it was killed or stopped within the last hours.</summary>
    /// <param name="label">In place of the next number. It takes up an unfinished session of any age.</param>
    /// <param name="resume">False always begins a new one.</param>
    /// <exception cref="BadInputException">The participant is in another session, or the label is taken.</exception>
    public ParticipantSession BeginSession(TimeProvider time, string? label = null, bool resume = true) =>
        new SessionOpener(this, time).Open(label, resume);

    /// <summary>
    /// Scores and reports what a kill has left, unless a session is under way. It can still be resumed.
    /// </summary>
    /// <returns>What could not be done.</returns>
    public IReadOnlyList<string> CatchUp()
    {
        if (!RecordedSessions().Any(session => session.NeedsClosing) || ParticipantLock.IsHeld(dataSet.Root, id))
        {
            return [];
        }

        using ParticipantLock held = Lock();
        return new SessionOpener(this, TimeProvider.System).CloseAll(RecordedSessions());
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

    /// <summary>With the states that their records have, oldest first.</summary>
    public StoredSession[] RecordedSessions() =>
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
