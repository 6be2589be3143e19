using System.Text.Json.Nodes;
using Bci.Calibration;
using Bci.Core;
using Bci.Core.Scoring;
using Bci.Formats;
using Bci.Runtime;
using Bci.Runtime.Simulation;
using Bci.Sessions.Flow;
using Bci.Sessions.Protocols;
using Bci.Sessions.Requests;
using Bci.Sessions.Snapshots;
using Bci.Sessions.Tests.Support;
using static Bci.Sessions.Tests.Support.Rehearsal;

namespace Bci.Sessions.Tests.Flow;

public class GuidedSessionTests
{
    [Fact]
    public void Guide_AbleSubject_ChecksCalibratesAndScoresAsEvaluateDoes()
    {
        using var lab = new Rehearsal();

        SessionResult result = lab.Session.Guide(lab.Plan(Short(8), Short(4)));

        JsonNode account = JsonNode.Parse(File.ReadAllText(lab.Folder.File("session/session.json")))!;
        JsonNode run = account["runs"]![0]!;
        Assert.False(result.WasRefused);
        Assert.Equal(
            (true, true, 16),
            (
                (bool)account["check"]!["ok"]!,
                (bool)account["calibration"]!["usable"]!,
                (int)account["calibration"]!["trials"]!
            )
        );
        using var model = Model.Load((string)account["model"]!);
        using IRecording recording = Recordings.Open((string)run["recording"]!);
        Scorecard evaluated = Evaluator.Evaluate([recording], model.Description, model.CreateClassifier());
        Assert.InRange(evaluated.Accuracy, 0.85, 1);
        Assert.Equal(
            (8, evaluated.Accuracy, evaluated.WindowAccuracy),
            ((int)run["trials"]!, (double)run["accuracy"]!, (double)run["windowAccuracy"]!)
        );
        lab.ReplayExactly((string)run["recording"]!);
    }

    [Theory]
    [InlineData(false), InlineData(true)]
    public void Guide_FlatChannel_IsRefusedUnlessForced(bool force)
    {
        using var lab = new Rehearsal();
        lab.Lab.Spoil = block => Flatten(block, channel: 7, width: 8);

        SessionResult result = lab.Session.Guide(lab.Plan(Short(5), Short(1)) with { Force = force });

        Assert.Contains("Pz flat", result.Text);
        Assert.Equal(!force, result.WasRefused);
        Assert.Equal(force, Directory.Exists(lab.Folder.File("session")));
    }

    [Theory]
    [InlineData(false), InlineData(true)]
    public void Guide_SubjectWithoutSkill_IsRefusedUnlessTheOperatorGoesOn(bool hasOperator)
    {
        using var lab = new Rehearsal(Subject(skill: 0), hasOperator);
        SessionPlan plan = lab.Plan(Short(5), Short(1));

        SessionResult result = lab.Guide(plan, scene =>
            scene.Question == Question.Offer ? new DeclineRequest() : new ContinueRequest()
        );

        bool usable = (bool)result.Account["calibration"]!["usable"]!;
        Assert.Equal(!usable && !hasOperator, result.WasRefused);
        Assert.Equal(usable || hasOperator, result.Account.ContainsKey("runs"));
        Assert.True(File.Exists(lab.Folder.File("session/model.onnx")));
    }

    [Fact]
    public void Guide_StoppedInTheCalibration_KeepsTheRecordingAndSaysHowToUseIt()
    {
        using var lab = new Rehearsal();
        lab.At((30, new StopRequest()));

        var refusal = Assert.Throws<BadInputException>(() => lab.Session.Guide(lab.Plan(Short(8), Short(1))));

        Assert.Contains("too few trials", refusal.Message);
        Assert.Contains("calibration.vhdr' is safe", lab.Said);
        Assert.Contains(lab.Markers(lab.Folder.File("session/calibration.vhdr")), marker => marker.Label == "rest");
    }

    [Fact]
    public void Guide_StoppedAtTheInstructions_LeavesNothing()
    {
        using var lab = new Rehearsal(hasOperator: true);

        SessionResult result = lab.Guide(lab.Plan(Short(8), Short(1)), _ => new StopRequest());

        Assert.False(result.Account.ContainsKey("calibration"));
        Assert.False(Directory.Exists(lab.Folder.File("session")));
    }

    [Fact]
    public void Guide_ModelOfAnotherCap_IsRefusedByChannelAndLeavesNoRecording()
    {
        using var lab = new Rehearsal();

        var refusal = Assert.Throws<BadInputException>(() =>
            lab.Session.Guide(lab.Plan(Short(8), Short(1)) with { ModelPath = "starter" })
        );

        Assert.Contains("lacks the channel", refusal.Message);
        Assert.False(Directory.Exists(lab.Folder.File("session")));
    }

    [Fact]
    public void SessionFolder_ThatHoldsFiles_IsRefused()
    {
        using var folder = new TempFolder();
        File.WriteAllText(folder.File("notes.txt"), "");

        Assert.Throws<BadInputException>(() => new SessionFolder(folder.Path, "", TimeProvider.System));
    }

    [Fact]
    public void Guide_BothHandsAlike_OffersASwitchAndRunsItWithRestTrials()
    {
        using var lab = new Rehearsal(new OneRhythm(Subject()), hasOperator: true);
        List<string> offers = [];

        SessionResult result = lab.Guide(lab.Plan(Short(15), Short(4)), Accept);

        JsonNode run = result.Account["runs"]![0]!;
        Assert.Contains("A switch", Assert.Single(offers));
        Assert.Equal(("switch", 8), ((string?)run["control"], (int)run["trials"]!));
        Assert.InRange((double)run["hitRate"]!, 0.75, 1);
        Assert.Equal(4, lab.Markers((string)run["recording"]!).Count(marker => marker.Label == "relax"));
        Assert.DoesNotContain(lab.ReplayExactly((string)run["recording"]!), decision => decision.Command == 1);

        SessionRequest Accept(SessionSnapshot scene)
        {
            offers.AddRange(scene.Question == Question.Offer ? [scene.Message] : []);
            return new ContinueRequest();
        }
    }

    [Fact]
    public void Guide_CoAdaptiveWithoutAStartModel_GivesFeedbackWithinTwoMinutesAndJudgesByItsPredictions()
    {
        using var lab = new Rehearsal(new SimulatedSubject(3, 128, seed: 7));
        Protocol protocol = Protocol.Load("co-adaptive") with { Classes = ["feet", "left"], TrialsPerClass = 11 };
        double firstFeedback = double.NaN;
        lab.Lab.Stepping = () =>
        {
            if (double.IsNaN(firstFeedback) && lab.Session.Snapshot is { ShowsFeedback: true, Obstacle: "" })
            {
                firstFeedback = lab.Lab.NowSeconds;
            }
        };

        SessionResult result = lab.Session.Guide(lab.Plan(protocol, Short(1)));

        // The trials before the first fit were predicted by nothing, so they do not count.
        JsonNode calibration = result.Account["calibration"]!;
        Assert.InRange(firstFeedback, 60, 5 + 120);
        Assert.InRange((int)calibration["trials"]!, 10, 12);
        Assert.InRange((double)calibration["accuracy"]!, 0.8, 1);
        Assert.Contains(lab.Markers((string)calibration["recording"]!), marker => marker.Label == "bci:model:4");
        lab.ReplayExactly((string)calibration["recording"]!);
    }

    [SharedDataFact]
    public void Guide_RecordedPerson_GetsFeedbackAndACommandInNearlyEveryTrial()
    {
        using var lab = new Rehearsal(Person(7));

        // Some neighbours on this dense cap are close enough to fail the check as bridged.
        SessionPlan plan = lab.Plan(Short(14), Short(7)) with { Force = true };

        SessionResult result = lab.Session.Guide(
            plan with
            {
                Tuning = new() { Control = Core.Control.ControlMode.Cued },
            }
        );

        JsonNode run = result.Account["runs"]![0]!;
        Assert.DoesNotContain("repeats", lab.Said);
        Assert.InRange((double)run["hitRate"]!, 0.7, 1);
        var decisions = lab.ReplayExactly((string)run["recording"]!).Select(decision => decision.Decision).ToList();
        Assert.InRange(decisions.Average(decision => decision.State == DecisionState.Artifact ? 1 : 0), 0, 0.05);
        foreach (
            Marker cue in lab.Markers((string)run["recording"]!).Where(marker => marker.Label is "left" or "right")
        )
        {
            Decision[] trial = Scorecard.Within(decisions, (cue.Sample + 80, cue.Sample + 560));
            Assert.Contains(trial, decision => Math.Max(decision.Feedback[0], decision.Feedback[1]) >= 0.25);
        }
    }

    private static void Flatten(float[] block, int channel, int width)
    {
        for (int at = channel; at < block.Length; at += width)
        {
            block[at] = 0;
        }
    }

    /// <summary>A person whose every imagery looks the same.</summary>
    private sealed class OneRhythm(SimulatedSubject subject) : IStandIn
    {
        public SignalInfo Signal => subject.Signal;

        public string Banner => "";

        public void Imagine(string? className) =>
            subject.Imagining = className is "left" or "right" ? Imagery.Right : Imagery.Rest;

        public void Generate(Span<float> block) => subject.Generate(block);
    }
}
