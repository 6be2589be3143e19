using Bci.Calibration;
using Bci.Core;
using Bci.Core.Control;
using Bci.Runtime;
using Bci.Runtime.Outputs;
using Bci.Runtime.Simulation;
using Bci.Sessions.Protocols;
using Bci.Sessions.Requests;
using Bci.Sessions.Results;
using Bci.Sessions.Settings;
using Bci.Sessions.Snapshots;
using Bci.Sessions.Tests.Support;
using static Bci.Sessions.Tests.Support.Rehearsal;

namespace Bci.Sessions.Tests.Runs;

public sealed class LiveRunTests : IDisposable
{
    private const int RateHz = 128;

    private static readonly Tuning Cued = new() { Control = ControlMode.Cued };

    private readonly Model _model = HandsModel();

    [Fact]
    public void Pause_InFreeControl_DisarmsWithinAHopAndKeepsTheFeedback()
    {
        using var lab = new Rehearsal();
        lab.At((3, new ImagineRequest("left")), (10, new PauseRequest(true)), (15, new PauseRequest(false)));

        lab.Session.Run(lab.Recorded(_model) with { Seconds = 20 });

        List<DecisionEvent> decisions = lab.ReplayExactly();
        DecisionEvent[] paused = Between(decisions, 10.2, 15);
        Assert.Contains(Between(decisions, 7, 10), decision => decision.Command == 0);
        Assert.All(paused, decision =>
            Assert.Equal((false, -1, -1), (decision.Armed, decision.Command, decision.Decision.ClassIndex))
        );
        Assert.True(paused.Average(decision => decision.Decision.Feedback[0]) > 0.2);
        Assert.Contains(Between(decisions, 15, 20), decision => decision.Command == 0);
    }

    [Fact]
    public void Tuning_OfEveryKind_IsRecordedAtItsSampleAndReplaysExactly()
    {
        using var lab = new Rehearsal();
        var other = new CalibrationOptions(new Protocol().OwnClasses()) { Pipeline = "csp+lda" };
        File.WriteAllBytes(
            lab.Folder.File("other.onnx"),
            Calibrator.Calibrate([SimulatedSubject.Record(8, RateHz, 8)], other).ModelBytes.ToArray()
        );
        lab.At(
            (1, new ImagineRequest("right")),
            (4, new ChangeSensitivity(1, -20)),
            (8, new ChangeSensitivity(null, 20)),
            (10, new ChangeBias(0, 2)),
            (12, new ChangeSmoothing(2)),
            (14, new DropChannel("pz", Dropped: true)),
            (18, new SwapModelRequest(lab.Folder.File("other.onnx"))),
            (22, new ArmRequest(false))
        );

        RunReport report = lab.Session.Run(lab.Recorded(_model) with { Seconds = 25 });

        List<DecisionEvent> decisions = lab.ReplayExactly();
        Marker[] events = lab.Markers();
        Assert.Equal(
            [4, 8, 10, 12, 14, 18, 22],
            events.Select(marker => (int)Math.Round(marker.Sample / (double)RateHz))
        );
        double smoothing = _model.Description.Decision.SmoothingSeconds * 1.25 * 1.25;
        Assert.StartsWith(
            FormattableString.Invariant($"bci:tune:sensitivity=20|0;bias=2|0;smoothing={smoothing};"),
            events[4].Label
        );
        Assert.Equal(["bci:model:2", "bci:disarm"], events[^2..].Select(marker => marker.Label));
        Assert.DoesNotContain(Between(decisions, 4.2, 8), decision => decision.Command >= 0);
        Assert.Contains(Between(decisions, 8, 14), decision => decision.Command == 1);
        Assert.Contains(Between(decisions, 18, 19), decision => decision.Decision.State == DecisionState.Settling);
        Assert.Equal(0, report.Summary.AllocatedBytesPerHop);
    }

    [Fact]
    public void Tuning_ThatCannotBeFollowed_IsRefusedAndTheRunGoesOn()
    {
        using var lab = new Rehearsal();
        lab.At((1, new DropChannel("O2", true)), (2, new SwapModelRequest("missing.onnx")), (3, new ChangeBias(5, 1)));

        RunReport report = lab.Session.Run(lab.Recorded(_model) with { Seconds = 5 });

        Assert.Contains("does not use 'O2'", lab.Said);
        Assert.Contains("no class 6", lab.Said);
        Assert.Contains("'missing.onnx' does not exist", Assert.Single(report.Summary.Warnings));
        Assert.Empty(lab.Markers());
    }

    [Fact]
    public void CuedControl_FromAMarkerStream_GivesOneCommandATrialAndScoresIt()
    {
        using var lab = new Rehearsal();
        string[] cues = ["left", "right", "right", "left"];
        int steps = 0;
        lab.Lab.Stepping = () =>
        {
            // A cue every 8 s from 4 s on, and rest 4 s after each.
            if (lab.Lab.NowSeconds >= 4 * (steps + 1) && steps < 2 * cues.Length)
            {
                string? cue = steps % 2 == 0 ? cues[steps / 2] : null;
                lab.Lab.Mark(cue ?? "rest");
                lab.Session.Send(new ImagineRequest(cue));
                steps++;
            }
        };

        RunReport report = lab.Session.Run(lab.Recorded(_model, Cued) with { Seconds = 40 });

        DecisionEvent[] commands = [.. lab.ReplayExactly().Where(decision => decision.Command >= 0)];
        Assert.Equal([0, 1, 1, 0], commands.Select(decision => decision.Command));
        Assert.All(commands, decision => Assert.InRange(((decision.Decision.Sample / (double)RateHz) - 4) % 8, 1, 3.6));
        Assert.Equal(4, report.Score!.Count(OutcomeKind.Hit));
    }

    [Theory]
    [InlineData(false), InlineData(true)]
    public void Protocol_EndingAtTheTarget_EndsHitsEarlyAndRestTrialsAtTheTimeout(bool cursor)
    {
        var settings = new RuntimeSettings { Window = { Task = cursor ? FeedbackTask.Cursor : FeedbackTask.Bar } };
        using var lab = new Rehearsal(settings: settings);
        Protocol protocol = Short(3) with { EndAtTarget = true, ImagerySeconds = 8, RestTrials = 2 };
        HashSet<string> shown = [];
        lab.Lab.Stepping = () => shown.Add(lab.Session.Snapshot.Outcome?.Text ?? "");

        RunReport report = lab.Session.Run(lab.Recorded(_model, Cued) with { Protocol = protocol });

        Marker[] markers = lab.Markers();
        foreach (Marker cue in markers.Where(marker => marker.Label is "left" or "right"))
        {
            Marker end = markers.First(marker => marker.Sample > cue.Sample && marker.Label == "rest");
            Assert.InRange((end.Sample - cue.Sample) / (double)RateHz, 1, 6);
        }

        Assert.Equal((6, 2), (report.Score!.Count(OutcomeKind.Hit), report.Score.RestTrials));
        Assert.Equal(6, markers.Count(marker => marker.Label == "bci:outcome:hit"));
        Assert.Contains("Hit", shown);
        Assert.StartsWith("6 hit, 0 wrong", report.ScoreText);
        Assert.Equal(6, lab.ReplayExactly().Count(decision => decision.Command >= 0), tolerance: cursor ? 1.0 : 0);
    }

    [Fact]
    public void Break_Disarms_AndCommandsLimitedToTheCuedClassComeOnlyInItsTrials()
    {
        using var lab = new Rehearsal();
        lab.At((1, new ImagineRequest("left")));
        Protocol protocol = Short(2) with { TrialsBetweenBreaks = 2, BreakSeconds = 5 };
        var limited = new Tuning { Limit = CommandLimit.CuedClass, Threshold = 0.55 };

        lab.Session.Run(lab.Recorded(_model, limited) with { Protocol = protocol });

        List<DecisionEvent> decisions = lab.ReplayExactly();
        Marker[] markers = lab.Markers();
        long[] commands =
        [
            .. decisions.Where(decision => decision.Command == 0).Select(decision => decision.Decision.Sample),
        ];
        long[] cues = [.. markers.Where(marker => marker.Label == "left").Select(marker => marker.Sample)];
        Assert.NotEmpty(commands);
        Assert.All(commands, sample => Assert.Contains(cues, cue => sample >= cue && sample <= cue + (4 * RateHz)));
        double pause = markers.Single(marker => marker.Label == "break").Sample / (double)RateHz;
        Assert.All(Between(decisions, pause + 0.2, pause + 4.9), decision => Assert.False(decision.Armed));
    }

    [Fact]
    public void Screen_ThatShowsLateOrNotAtAll_DatesTheCueOrVoidsItsTrialButStallsNothing()
    {
        using var lab = new Rehearsal(hasScreen: true);
        List<double> cueSeconds = [];
        long seen = 0;
        lab.Lab.Stepping = () =>
        {
            SessionSnapshot scene = lab.Session.Snapshot;
            if (scene.PhaseNumber > seen)
            {
                seen = scene.PhaseNumber;
                cueSeconds.AddRange(scene.Phase == CuePhase.Cue ? [lab.Lab.NowSeconds] : []);

                // The window hangs through the first cue, and is 40 ms late otherwise.
                if (scene.Phase != CuePhase.Cue || cueSeconds.Count > 1)
                {
                    lab.Session.Send(new PhaseShown(scene.PhaseNumber, lab.Lab.NowSeconds + 0.04));
                }
            }
        };

        RunReport report = lab.Session.Run(lab.Recorded(_model) with { Protocol = Short(1) });

        Marker[] cues = [.. lab.Markers().Where(marker => marker.Label is "left" or "right")];
        Assert.Equal((2, 1), (report.CompletedTrials, report.VoidTrials));
        Assert.Contains("did not show its cue", Assert.Single(report.Summary.Warnings));
        Assert.Equal((cueSeconds[1] + 0.04) * RateHz, cues[1].Sample, tolerance: 1.5);
    }

    [Fact]
    public void Artifact_TellsThePersonWhyNothingMoves()
    {
        using var lab = new Rehearsal();
        lab.Lab.Spoil = block =>
            block.AsSpan(0, lab.Lab.NowSeconds is > 5 and < 6 ? Math.Min(3, block.Length) : 0).Fill(5000);
        List<SessionSnapshot> scenes = [];
        lab.Lab.Stepping = () => scenes.Add(lab.Session.Snapshot);

        lab.Session.Run(lab.Recorded(_model) with { Seconds = 15 });

        SessionSnapshot[] spoiled = [.. scenes.Where(scene => scene.Latest?.Decision.State == DecisionState.Artifact)];
        Assert.NotEmpty(spoiled);
        Assert.All(spoiled, scene => Assert.Contains("Keep still", scene.Obstacle));
        Assert.Equal("", scenes[^1].Obstacle);
    }

    public void Dispose() => _model.Dispose();

    private static DecisionEvent[] Between(List<DecisionEvent> decisions, double fromSeconds, double toSeconds) =>
        [
            .. decisions.Where(made =>
                made.Decision.Sample >= fromSeconds * RateHz && made.Decision.Sample <= toSeconds * RateHz
            ),
        ];
}
