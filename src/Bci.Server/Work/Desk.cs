using Bci.Sessions.Hosting;
using Bci.Sessions.Participants;

namespace Bci.Server.Work;

/// <summary>Who is in the cap, and the session that their recordings and models go to.</summary>
/// <remarks><see cref="Id"/> is for any thread, and the rest for the session's.</remarks>
internal sealed class Desk(DataSet dataSet, Action<string> warn)
{
    /// <summary>Gets the recordings that are made while nobody is picked, so that none is lost.</summary>
    public const string Unnamed = "unnamed";

    /// <summary>A run after so long a pause begins a new session.</summary>
    private static readonly TimeSpan LongestPause = TimeSpan.FromHours(2);

    private volatile string? _id;
    private ParticipantSession? _session;
    private long _usedTicks = long.MaxValue;

    public DataSet DataSet => dataSet;

    public string? Id => _id;

    /// <summary>For any thread: whether a session is open that has had no run for hours.</summary>
    public bool IsOverdue => DateTime.UtcNow.Ticks - Volatile.Read(ref _usedTicks) > LongestPause.Ticks;

    /// <summary>The participant whose models "current" means.</summary>
    public Participant Participant => dataSet.Open(_id ?? Unnamed);

    /// <summary>The open session, or else a new one.</summary>
    /// <param name="resume">Whether one that was cut short in the last hours is taken up.</param>
    public ParticipantSession Session(bool resume = true)
    {
        _session ??= Participant.BeginSession(TimeProvider.System, resume: resume);
        NoteUse();
        return _session;
    }

    public void NoteUse() => Volatile.Write(ref _usedTicks, _session is null ? long.MaxValue : DateTime.UtcNow.Ticks);

    /// <exception cref="WrongMomentException">Nobody is picked.</exception>
    public Participant Picked() =>
        _id is null ? throw new WrongMomentException("Pick the participant first.") : Participant;

    /// <param name="id">Null picks nobody.</param>
    public void Pick(string? id)
    {
        string? enrolled = id is null ? null : dataSet.Add(id).Id;
        if (enrolled != _id || enrolled is null)
        {
            EndSession();
        }

        _id = enrolled;
    }

    public void EndSession()
    {
        _session?.Dispose();
        foreach (string warning in _session?.Warnings ?? [])
        {
            warn(warning);
        }

        _session = null;
        NoteUse();
    }
}
