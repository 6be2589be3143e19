using Bci.Runtime.Simulation;
using Bci.Sessions.Flow;
using Bci.Sessions.Participants;
using Bci.Sessions.Protocols;
using Bci.Sessions.Settings;

namespace Bci.Sessions.Tests.Support;

/// <summary>A participant's sessions, each on a stepped clock, in a data set of their own.</summary>
internal sealed class Days : IDisposable
{
    public static readonly DateTimeOffset First = new(2031, 3, 17, 9, 0, 0, TimeSpan.Zero);

    public TempFolder Folder { get; } = new();

    public Participant Person => new DataSet(Folder.File("study")).Open("P07");

    public Protocol Calibration { get; init; } = Rehearsal.Short(7);

    public Protocol Feedback { get; init; } = Rehearsal.Short(2);

    public int FeedbackRuns { get; init; } = 1;

    public static SimulatedSubject Subject(int seed, int channels = 8) => new(channels, 128, seed);

    public static TimeProvider After(double days) => new FixedTime(First.AddDays(days));

    /// <param name="prepare">May script the session, and alter its plan.</param>
    public SessionResult Guide(double day, IStandIn standIn, Func<Rehearsal, SessionPlan, SessionPlan>? prepare = null)
    {
        using var lab = new Rehearsal(standIn, settings: new RuntimeSettings { FeedbackRuns = FeedbackRuns });
        ParticipantSession session = Person.BeginSession(After(day));
        SessionResult result;
        using (session)
        {
            var plan = new SessionPlan(session, lab.Plan(Calibration, Feedback).Calibration, Feedback);
            result = lab.Session.Guide(prepare?.Invoke(lab, plan) ?? plan);
        }

        Assert.Empty(session.Warnings);
        return result;
    }

    public void Dispose() => Folder.Dispose();

    private sealed class FixedTime(DateTimeOffset now) : TimeProvider
    {
        public override DateTimeOffset GetUtcNow() => now;
    }
}
