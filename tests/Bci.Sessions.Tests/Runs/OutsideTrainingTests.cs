using Bci.Calibration;
using Bci.Core;
using Bci.Core.Control;
using Bci.Runtime.Recording;
using Bci.Sessions.Flow;
using Bci.Sessions.Hosting;
using Bci.Sessions.Requests;
using Bci.Sessions.Results;
using Bci.Sessions.Runs;
using Bci.Sessions.Snapshots;
using Bci.Sessions.Tests.Support;

namespace Bci.Sessions.Tests.Runs;

public class OutsideTrainingTests
{
    private const double TrialEvery = 7;

    private static readonly CalibrationOptions Hands = new([new("left", "left"), new("right", "right")])
    {
        RestCue = "rest",
        Survey = false,
    };

    [Fact]
    public void Follow_RequestedTrialsWithTwoDiscarded_TrainsOnTheRestAndReplaysExactly()
    {
        using var rehearsal = new Rehearsal();
        List<(double, SessionRequest)> script = [];
        for (int trial = 0; trial < 18; trial++)
        {
            double start = 3 + (trial * TrialEvery);
            script.Add((start, new CueRequest(trial % 2 == 0 ? "left" : "right")));
            if (trial == 2)
            {
                script.Add((start, new KeepRequest(Number: null, Keep: false)));
            }

            if (trial == 9)
            {
                script.Add((start + 1, new KeepRequest(Number: 4, Keep: false)));
            }
        }

        script.Add((130, new TrainRequest()));
        script.Add((134, new SetTuning(new Tuning { Control = ControlMode.Cued })));
        script.Add((135, new CueRequest("right")));
        rehearsal.At([.. script]);

        (TrainingView training, RunReport report) = Follow(rehearsal, Hands, seconds: 142);

        int[] discarded = [.. training.Trials.Where(t => t.State == TrialState.Discarded).Select(t => t.Number)];
        Assert.Equal([3, 4], discarded);
        Assert.Equal(16, training.Latest!.Result!.Description.Calibration!.Trials);
        Assert.True(training.Latest.IsInUse);
        Assert.Equal(OutcomeKind.Hit, training.Trials[^1].Outcome!.Kind);
        Assert.Equal(17, report.CompletedTrials);

        // One decision a hop from first to last: the stream went on through the training and the swap.
        long[] samples = [.. rehearsal.ReplayExactly().Select(decision => decision.Decision.Sample)];
        Assert.All(samples.Zip(samples.Skip(1)), pair => Assert.InRange(pair.Second - pair.First, 1, 15));
    }

    [Fact]
    public void Follow_MarkersOfASwitch_CueDiscardAndTrain()
    {
        using var rehearsal = new Rehearsal();
        List<(double, string)> markers = [];
        for (int trial = 0; trial < 20; trial++)
        {
            markers.Add((3 + (trial * TrialEvery), trial % 2 == 0 ? "S 1" : "S 2"));
        }

        markers.Add((143, OutsideCues.DiscardLabel));
        markers.Add((144, OutsideCues.TrainLabel));
        Receive(rehearsal, markers);
        var options = new CalibrationOptions([new ClassCue("right", "S1")]) { RestCue = "S2", Survey = false };

        (TrainingView training, _) = Follow(rehearsal, options, seconds: 147);

        Assert.Equal(10, training.Trials.Count(trial => trial is { ClassName: "right", State: TrialState.Kept }));
        Assert.Equal(TrialState.Discarded, training.Trials[^1].State);
        Assert.Equal(19, training.Latest!.Result!.Description.Calibration!.Trials);
        Assert.DoesNotContain(rehearsal.Markers(), marker => marker.Label is "right" or "rest" or "relax");
    }

    [Fact]
    public void Follow_ACueSentForTheArrowAndAgainForTheImagery_IsOneTrial()
    {
        using var rehearsal = new Rehearsal();
        using Runtime.Model model = Rehearsal.HandsModel();
        Receive(rehearsal, [(3, "left"), (4.25, "left"), (10, "left"), (11.25, "left")]);

        (TrainingView training, RunReport report) = Follow(rehearsal, Hands with { From = model.Bytes }, seconds: 17);

        Assert.Equal(2, training.Trials.Count);
        Assert.Equal(2, report.Score!.Trials);
    }

    [Fact]
    public void Follow_APersonWithoutSkill_KeepsTheModel()
    {
        using var rehearsal = new Rehearsal(Rehearsal.Subject(skill: 0));
        IEnumerable<(double, SessionRequest)> cues = Enumerable
            .Range(0, 12)
            .Select(trial => (3 + (trial * TrialEvery), (SessionRequest)new CueRequest(Hands.Classes[trial % 2].Name)));
        rehearsal.At([.. cues, (90, new TrainRequest())]);

        (TrainingView training, _) = Follow(rehearsal, Hands, seconds: 92);

        Assert.False(training.Latest!.Result!.Description.Calibration!.Usable);
        Assert.False(training.Latest.IsInUse);
        Assert.DoesNotContain(rehearsal.Markers(), marker =>
            marker.Label.StartsWith("bci:model", StringComparison.Ordinal)
        );
    }

    [Fact]
    public async Task SendAsync_RequestsThatCannotBeFollowed_TellTheirSenderWhy()
    {
        using var rehearsal = new Rehearsal();
        List<Task> replies = [];
        rehearsal.Lab.Stepping += () =>
        {
            if (rehearsal.Lab.NowSeconds > 2 && replies.Count == 0)
            {
                replies.Add(rehearsal.Session.SendAsync(new CueRequest("feet")));
                replies.Add(rehearsal.Session.SendAsync(new CueRequest("left", Seconds: 1)));
                replies.Add(rehearsal.Session.SendAsync(new CueRequest("left")));
                replies.Add(rehearsal.Session.SendAsync(new CueRequest("right")));
                replies.Add(rehearsal.Session.SendAsync(new TrainRequest()));
            }
        };

        (TrainingView training, _) = Follow(rehearsal, Hands, seconds: 8);

        Assert.Contains("left, right, rest", (await Assert.ThrowsAsync<BadInputException>(() => replies[0])).Message);
        Assert.Contains("3.5 to 60", (await Assert.ThrowsAsync<BadInputException>(() => replies[1])).Message);
        await replies[2];
        await Assert.ThrowsAsync<WrongMomentException>(() => replies[3]);
        Assert.Single(training.Trials);
        Assert.Contains("'right'", training.Latest!.Problem);
    }

    [Fact]
    public void Calibrate_WithOutsideCues_WritesNoCueAndEndsWithTheTrials()
    {
        using var rehearsal = new Rehearsal();
        List<(double, string)> markers = [];
        for (int trial = 0; trial < 30; trial++)
        {
            markers.Add((3 + (trial * TrialEvery), Hands.Classes[trial % 2].Cue));
            markers.Add((7 + (trial * TrialEvery), "rest"));
        }

        Receive(rehearsal, markers);
        var plan = new CalibrationPlan(Rehearsal.Short(trialsPerClass: 8), Hands, hasOutsideCues: true);

        CalibrationResult result = rehearsal.Session.Calibrate(plan, () =>
            new RecordingTarget(rehearsal.RecordingPath)
        );

        Assert.Equal(16, result.Description.Calibration!.Trials);
        Assert.True(result.Description.Calibration.Usable);
        Assert.Equal(16, rehearsal.Markers().Count(marker => marker.Label is "left" or "right"));
        Assert.DoesNotContain(rehearsal.Markers(), marker => marker.Label == "fixation");
    }

    [Fact]
    public void Run_AProtocolAmongAnotherProgramsCues_KeepsThoseApartAndSaysSo()
    {
        using var rehearsal = new Rehearsal();
        Receive(rehearsal, [(4, "left"), (9, "Stimulus/right"), (11, "coin")]);
        var plan = new RunPlan("Run")
        {
            Protocol = Rehearsal.Short(trialsPerClass: 1),
            Recording = () => new RecordingTarget(rehearsal.RecordingPath),
        };

        rehearsal.Session.Run(plan);

        string[] labels = [.. rehearsal.Markers().Select(marker => marker.Label)];
        Assert.Single(labels, "left");
        Assert.Contains("left (received)", labels);
        Assert.Contains("Stimulus/right (received)", labels);
        Assert.Contains("coin", labels);
        Assert.Contains("--outside-cues", rehearsal.Said);
    }

    [Fact]
    public void Send_DisarmBeforeTheRunHasBegun_StillHolds()
    {
        using var rehearsal = new Rehearsal();
        using Runtime.Model model = Rehearsal.HandsModel();
        rehearsal.Session.While("Waiting", _ =>
        {
            rehearsal.Session.Send(new ArmRequest(Armed: false));
            return 0;
        });

        rehearsal.Session.Run(rehearsal.Recorded(model) with { Seconds = 2 });

        Assert.All(rehearsal.ReplayExactly(), decision => Assert.False(decision.Armed));
    }

    private static void Receive(Rehearsal rehearsal, List<(double Seconds, string Label)> markers)
    {
        var waiting = new Queue<(double Seconds, string Label)>(markers);
        rehearsal.Lab.Stepping += () =>
        {
            while (waiting.TryPeek(out var next) && next.Seconds <= rehearsal.Lab.NowSeconds)
            {
                rehearsal.Lab.Receive(waiting.Dequeue().Label);
            }
        };
    }

    private static (TrainingView, RunReport) Follow(Rehearsal rehearsal, CalibrationOptions options, double seconds)
    {
        TrainingView? training = null;
        rehearsal.Lab.Stepping += () => training = rehearsal.Session.Snapshot.Training ?? training;
        var plan = new RunPlan("Training")
        {
            Seconds = seconds,
            Recording = () => new RecordingTarget(rehearsal.RecordingPath),
        };
        RunReport report = rehearsal.Session.Follow(plan, new OutsideCues(options));
        return (training!, report);
    }
}
