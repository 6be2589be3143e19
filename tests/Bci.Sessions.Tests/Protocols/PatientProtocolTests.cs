using System.Text;
using Bci.Core;
using Bci.Core.Control;
using Bci.Runtime;
using Bci.Runtime.Outputs;
using Bci.Sessions.Protocols;
using Bci.Sessions.Requests;
using Bci.Sessions.Results;
using Bci.Sessions.Runs;
using Bci.Sessions.Snapshots;
using Bci.Sessions.Tests.Support;

namespace Bci.Sessions.Tests.Protocols;

public class PatientProtocolTests
{
    [Theory]
    [InlineData("{ 'texts': { 'hti': 'x' } }", "Did you mean 'hit'")]
    [InlineData("{ 'texts': { 'break': 'Pause: {Sekunden}' } }", "texts.break has braces")]
    [InlineData("{ 'texts': { 'language': 'zh Hans' } }", "Give a tag")]
    [InlineData("{ 'cues': { 'left': { 'picture': 'none.png' } } }", "does not exist")]
    [InlineData("{ 'cues': { 'left': { 'picture': '../p.json' } } }", "in the protocol's folder")]
    [InlineData("{ 'cues': { 'left': { 'picture': 'p.json' } } }", "neither PNG nor JPEG")]
    [InlineData("{ 'cues': { 'left': { 'sound': 'p.json' } } }", "not a WAV file")]
    [InlineData("{ 'difficulty': {} }", "difficulty needs")]
    [InlineData("{ 'baseline': { 'eyesOpenSeconds': 5 } }", "baseline.eyesOpenSeconds is 5")]
    [InlineData("{ 'baseline': {}, 'trialsPerClass': 5 }", "a baseline has no trials")]
    public void Load_BadProtocol_NamesTheCause(string json, string expected)
    {
        using var folder = new TempFolder();
        File.WriteAllText(folder.File("p.json"), json.Replace('\'', '"'));

        Assert.Contains(expected, Assert.Throws<BadInputException>(() => Protocol.Load(folder.File("p.json"))).Message);
    }

    [Fact]
    public void Load_Texts_AreReadFromUnicodeAndRefusedFromACodePage()
    {
        const string Json = """{ "cues": { "left": { "text": "左手" } } }""";
        using var folder = new TempFolder();
        string path = folder.File("p.json");
        foreach (Encoding encoding in (Encoding[])[Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode])
        {
            File.WriteAllText(path, Json, encoding);
            Assert.Equal("左手", Protocol.Load(path).Cues!["left"].Text);
        }

        File.WriteAllText(path, Json, CodePagesEncodingProvider.Instance.GetEncoding("GBK")!);
        Assert.Contains("Save it as UTF-8", Assert.Throws<BadInputException>(() => Protocol.Load(path)).Message);
    }

    [Fact]
    public void Run_WithEveryTextTranslated_ShowsThePersonNoEnglish()
    {
        using var lab = new Rehearsal();
        using Model model = Rehearsal.HandsModel();
        IEnumerable<string> keys = ParticipantTexts.English.ByKey().Keys;
        string texts = string.Join(',', keys.Select(key => $"\"{key}\": \"字{key}\""));
        File.WriteAllText(
            lab.Folder.File("p.json"),
            $$"""
            { "trialsPerClass": 2, "trialsBetweenBreaks": 2, "breakSeconds": 2, "texts": { {{texts}} },
              "cues": { "LEFT": { "text": "左" }, "feet": {} } }
            """
        );
        HashSet<string> seen = [];
        lab.At((1, new PauseRequest(true)), (2, new PauseRequest(false)));
        lab.Lab.Stepping += () =>
        {
            SessionSnapshot scene = lab.Session.Snapshot;
            string cue = scene.Presentation.CueOf(scene.Target).Text ?? "";
            seen.UnionWith([scene.Message, scene.Obstacle, scene.Outcome?.Text ?? "", cue]);
        };

        RunReport report = lab.Session.Run(
            lab.Recorded(model) with
            {
                Protocol = Protocol.Load(lab.Folder.File("p.json")),
            }
        );

        HashSet<string> expected = ["字leadIn", "字paused", "字break", "字hit", "字settling", "左"];
        Assert.Superset(expected, seen);
        Assert.All(seen, text => Assert.Matches("^(字|左|$)", text));
        Assert.Contains("cues for feet are not used", Assert.Single(report.Summary.Warnings));
    }

    [SharedDataFact]
    public void Rehab_WithARealPersonAndSettingsThatAllowMore_CommandsOnlyOnceInTrialsOfTheHand()
    {
        var person = new RealPerson(2, IsSwitch: true);
        using var lab = new Rehearsal(person.StandIn());
        using Model model = person.Model();
        var always = new Tuning { Limit = CommandLimit.Always, Control = ControlMode.SelfPaced };
        lab.At((20, new SetTuning(always)));

        RunReport report = lab.Session.Run(lab.Recorded(model, always) with { Protocol = Protocol.Load("rehab") });

        Marker[] cues = [.. lab.Markers().Where(marker => marker.Label is "T2" or "relax" or "rest")];
        List<Marker> answered = [];
        foreach (DecisionEvent command in lab.ReplayExactly().Where(decision => decision.Command >= 0))
        {
            answered.Add(cues.Last(cue => cue.Sample < command.Decision.Sample));
            Assert.InRange((command.Decision.Sample - answered[^1].Sample) / 160.0, 1, 3.5);
        }

        Assert.All(answered, cue => Assert.Equal("T2", cue.Label));
        Assert.Distinct(answered);
        Assert.Equal(report.Score!.Count(OutcomeKind.Hit), answered.Count);
        Assert.InRange(answered.Count, 5, 20);
        Assert.Contains("This run's protocol sets cued control", lab.Said);
    }

    [Fact]
    public void Rehab_WithAModelOfBothHands_IsRefused()
    {
        using var lab = new Rehearsal();
        using Model model = Rehearsal.HandsModel();
        RunPlan plan = lab.Recorded(model) with { Protocol = Protocol.Load("rehab") };

        Assert.Contains(
            "one movement against rest",
            Assert.Throws<BadInputException>(() => lab.Session.Run(plan)).Message
        );
        Assert.False(File.Exists(lab.RecordingPath));
    }

    [Theory]
    [InlineData(0.7, 6), InlineData(0.7, 20), InlineData(0.85, 13)]
    public void Staircase_APersonOfKnownSkill_SettlesAtTheTargetHitRate(double target, double halfLevel)
    {
        var staircase = new Staircase(new DifficultySettings { TargetHitRate = target });
        var random = new Random(1);
        List<(int Level, bool IsHit)> trials = [];
        for (int trial = 0; trial < 2000; trial++)
        {
            trials.Add((staircase.Level, random.NextDouble() < 1 / (1 + Math.Exp(staircase.Level - halfLevel))));
            staircase.Count(wasTooEasy: trials[^1].IsHit);
        }

        // The steps of several levels keep it a little below the level of exactly that rate.
        Assert.Equal(target, trials.Count(trial => trial.IsHit) / 2000.0, tolerance: 0.02);
        Assert.Equal(halfLevel - Math.Log(target / (1 - target)), trials.Average(trial => trial.Level), tolerance: 1);
    }

    [SharedDataFact]
    public void Adaptive_WithARealPerson_ReachesItsTargetGoesOnInTheNextRunAndReplaysExactly()
    {
        var person = new RealPerson(3);
        using var lab = new Rehearsal(person.StandIn());
        using Model model = person.Model();
        RunPlan plan = lab.Recorded(model) with { Protocol = Protocol.Load("adaptive") };

        RunReport report = lab.Session.Run(plan);
        RunReport next = lab.Session.Run(plan with { Recording = null, Seconds = 1 });

        lab.ReplayExactly();
        string[] levels = [.. lab.Markers().Select(marker => marker.Label).Where(label => label.Contains(":level:"))];
        Assert.InRange(report.Score!.Count(OutcomeKind.Hit) / 30.0, 0.55, 0.8);
        Assert.Equal(("bci:level:13", $"bci:level:{report.Level}"), (levels[0], levels[^1]));
        Assert.Equal(report.Level, next.Level);
        Assert.Equal(0, report.Summary.AllocatedBytesPerHop);
    }
}
