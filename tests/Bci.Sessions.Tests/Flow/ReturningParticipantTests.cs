using System.Text.Json.Nodes;
using Bci.Core;
using Bci.Formats;
using Bci.Runtime.Rehearsal;
using Bci.Runtime.Simulation;
using Bci.Sessions.Flow;
using Bci.Sessions.Participants;
using Bci.Sessions.Protocols;
using Bci.Sessions.Requests;
using Bci.Sessions.Snapshots;
using Bci.Sessions.Tests.Support;
using static Bci.Sessions.Tests.Support.Days;

namespace Bci.Sessions.Tests.Flow;

public sealed class ReturningParticipantTests
{
    [Fact]
    public void Guide_LaterDays_GoOnWithinTwoMinutesOrRecalibrateAndSayWhy()
    {
        using var days = new Days();
        days.Guide(0, Subject(1));
        double feedbackSeconds = double.NaN;

        SessionResult same = days.Guide(1, Subject(1), WatchForFeedback);
        SessionResult swapped = days.Guide(2, new SwappedHands(Subject(2)));
        SessionResult otherCap = days.Guide(3, Subject(3, channels: 3));

        // The signal check takes the first 5 s.
        Assert.InRange(feedbackSeconds - 5, 60, 110);
        Assert.Equal(("go-on", false), (StepOf(same), same.Account.ContainsKey("calibration")));
        Assert.Contains("Model 001 got 1", same.Text);
        Assert.Equal(("recalibrate", 12 + 14), (StepOf(swapped), (int)swapped.Account["calibration"]!["trials"]!));
        Assert.Contains("no better than guessing", swapped.Text);
        Assert.Contains("which today's signal lacks", otherCap.Text);
        Assert.Equal(["001", "001", "002", "003"], days.Person.Sessions().Select(session => session.Record.Model));

        days.Person.UseModel("1");
        File.WriteAllText(days.Person.CurrentModel!.Path, "damaged");
        Assert.Contains("The file of model 001 cannot be read", days.Guide(4, Subject(1)).Text);
        Assert.Equal("004", days.Person.CurrentModel.Id);

        SessionPlan WatchForFeedback(Rehearsal lab, SessionPlan plan)
        {
            lab.Lab.Stepping = () =>
            {
                if (double.IsNaN(feedbackSeconds) && lab.Session.Snapshot.ShowsFeedback)
                {
                    feedbackSeconds = lab.Lab.NowSeconds;
                }
            };
            return plan;
        }
    }

    [Fact]
    public void Guide_OperatorDeclinesToRecalibrate_KeepsTheModelAndRecordsThat()
    {
        using var days = new Days { FeedbackRuns = 0 };
        days.Guide(0, Subject(1));
        using var lab = new Rehearsal(new SwappedHands(Subject(2)), hasOperator: true);
        using (ParticipantSession session = days.Person.BeginSession(After(1)))
        {
            var plan = new SessionPlan(session, lab.Plan(days.Calibration, days.Feedback).Calibration, days.Feedback);
            lab.Guide(plan, scene => scene.Question == Question.Offer ? new DeclineRequest() : new ContinueRequest());
        }

        SessionRecord record = days.Person.Sessions()[^1].Record;
        Assert.Equal((ModelStep.GoOn, "001", 4), (record.ModelCheck!.Step, record.Model, record.Feedback!.Trials));
        Assert.EndsWith("The operator kept it.", record.ModelCheck.Reason);
    }

    [Theory]
    [InlineData("left"), InlineData("relax")]
    public void Guide_StoppedAgainAndAgain_CuesEachTrialOnceInOneSession(string other)
    {
        using var days = new Days
        {
            FeedbackRuns = 2,
            Calibration = Rehearsal.Short(7) with { Classes = ["right", other] },
        };
        int sittings = 0;
        do
        {
            sittings++;
            days.Guide(sittings / 1000.0, Subject(1), StopInATrial);
        } while (days.Person.Sessions()[^1].State == SessionState.Stopped && sittings < 20);

        StoredSession session = Assert.Single(days.Person.Sessions());
        StoredRun[] runs = [.. session.Paths.Runs()];
        Assert.InRange(sittings, 5, 10);
        Assert.Equal((SessionState.Finished, sittings - 1), (session.State, session.Record.Resumed));
        Assert.Equal((11, 11), (runs.Sum(run => Count(run, other)), runs.Sum(run => Count(run, "right"))));
        Assert.Equal((14, 8), (Assert.Single(days.Person.Models()).Verdict!.Trials, session.Score!.Trials));

        static int Count(StoredRun run, string name) => run.Record.Trials.GetValueOrDefault(name);

        static SessionPlan StopInATrial(Rehearsal lab, SessionPlan plan)
        {
            bool hasStopped = false;
            lab.Lab.Stepping = () =>
            {
                if (!hasStopped && lab.Lab.NowSeconds > 35 && lab.Session.Snapshot.Phase == CuePhase.Cue)
                {
                    hasStopped = true;
                    lab.Session.Send(new StopRequest());
                }
            };
            return plan;
        }
    }

    [Fact]
    public void BeginSession_StoppedLongAgo_BeginsANewOneUnlessItIsNamed()
    {
        using var days = new Days();
        days.Guide(0, Subject(1), (lab, plan) =>
        {
            lab.At((20, new StopRequest()));
            return plan;
        });

        Assert.Equal(("02", false), Begin(day: 0.3, label: null));
        Assert.Equal(("01", true), Begin(day: 0.3, label: "01"));
        Assert.Equal(SessionState.Stopped, Assert.Single(days.Person.Sessions()).State);

        (string, bool) Begin(double day, string? label)
        {
            using ParticipantSession session = days.Person.BeginSession(After(day), label);
            return (session.Id, session.IsResumed);
        }
    }

    [SharedDataFact]
    public void Guide_TenDaysOfARecordedPerson_NeedsNoFileAndNeverScoresWhatItLearned()
    {
        using var days = new Days { Calibration = Rehearsal.Short(18), Feedback = Rehearsal.Short(4) };
        List<string?> steps = [];
        for (int day = 0; day < 10; day++)
        {
            SessionResult result = days.Guide(day, HalfDayOfGraz(day), (_, plan) => plan with { Force = true });
            steps.Add(StepOf(result));
        }

        IReadOnlyList<ProgressDay> progress = ProgressDay.Of(days.Person);
        Assert.Equal(Enumerable.Range(0, 10), progress.Select(day => day.Day));
        Assert.All(progress, day =>
            Assert.Equal((SessionState.Finished, "feedback"), (day.Session.State, day.Session.ScoredOn))
        );
        Assert.Contains("refine", steps);
        Assert.All(progress, day => Assert.NotNull(day.Rhythms?.Separation));
        Assert.InRange(progress.Average(day => day.Score!.Accuracy!.Value), 0.6, 1);
        foreach (StoredModel model in days.Person.Models())
        {
            string ownFeedback = $"ses-{model.Record.Session}_task-feedback";
            Assert.DoesNotContain(model.Recordings, path => path.Contains(ownFeedback, StringComparison.Ordinal));
        }
    }

    private static string? StepOf(SessionResult result) =>
        (string?)(result.Account["modelCheck"] as JsonObject)?["step"];

    /// <summary>
    /// Sixty trials that no other session gets. These recordings have no rest, so four trials stand for it.
    /// </summary>
    private static RecordedPerson HalfDayOfGraz(int half)
    {
        int day = (half / 2) + 1;
        using IRecording whole = Recordings.Open(
            TestEnvironment.Shared("data", "graz-2b", $"B010{day}{(day <= 3 ? 'T' : 'E')}.edf")
        );
        float[] samples = new float[whole.SampleCount * whole.Signal.Channels.Count];
        whole.Read(samples);
        Marker[] cues = [.. whole.Markers.Where(cue => cue.Label is "left" or "right").Skip(60 * (half % 2)).Take(60)];
        Marker[] markers = [.. cues[..4].Select(cue => cue with { Label = "rest" }), .. cues[4..]];
        var recording = new MemoryRecording("half a day", whole.Signal, samples, markers);
        return new RecordedPerson(new ClipLibrary([recording], [new("left", "left"), new("right", "right")], "rest"));
    }

    /// <summary>As when the cap is put on with its leads crossed.</summary>
    private sealed class SwappedHands(SimulatedSubject subject) : IStandIn
    {
        public SignalInfo Signal => subject.Signal;

        public string Banner => "";

        public void Imagine(string? className) =>
            subject.Imagining = className switch
            {
                "left" => Imagery.Right,
                "right" => Imagery.Left,
                _ => Imagery.Rest,
            };

        public void Generate(Span<float> block) => subject.Generate(block);
    }
}
