using System.Text.RegularExpressions;
using Bci.Core;
using Bci.Core.Control;
using Bci.Runtime;
using Bci.Runtime.Outputs;
using Bci.Runtime.Recording;
using Bci.Sessions.Blinding;
using Bci.Sessions.Protocols;
using Bci.Sessions.Requests;
using Bci.Sessions.Results;
using Bci.Sessions.Runs;
using Bci.Sessions.Snapshots;
using Bci.Sessions.Tests.Support;
using static Bci.Sessions.Tests.Blinding.BlindedTrial;

namespace Bci.Sessions.Tests.Blinding;

public sealed partial class BlindedRunTests : IDisposable
{
    private const double RateHz = 128;

    private readonly Model _model = Rehearsal.HandsModel();
    private readonly Rehearsal _donor = new();

    [Theory]
    [InlineData(true), InlineData(false)]
    public void BothArms_OfAPersonWhoDoesTheOpposite_DifferOnlyInWhoseFeedbackIsShown(bool isCued)
    {
        using BlindedTrial trial = Trial(isCued);
        var donorCommands = CommandTimes(_donor.ReplayExactly(), _donor.Markers());

        Arm real = RunContrary(trial, Real);
        Arm sham = RunContrary(trial, Sham);

        Assert.Equal(0, real.Report.Score!.Count(OutcomeKind.Hit));
        Assert.Equal(10, sham.Report.Score!.Count(OutcomeKind.Hit));
        Assert.Equal(10, sham.Report.Score.Right);
        Assert.All(CommandTimes(sham.Shown, sham.Markers), command =>
            Assert.Contains(donorCommands, given =>
                given.Class == command.Class && Math.Abs(given.Seconds - command.Seconds) < 0.07
            )
        );
        Assert.Equal(real.Truth.Select(Choice), real.Shown.Select(Choice));
        Assert.All(CommandTimes(sham.Truth, sham.Markers), command => Assert.NotEqual(command.Cued, command.Class));

        Assert.Equal(real.Words, sham.Words);
        Assert.DoesNotContain("sham", sham.Words);
        Assert.Equal(0, sham.Report.Summary.AllocatedBytesPerHop);

        // The form of a decision must not tell the arms apart.
        Assert.All(real.Shown.Concat(sham.Shown), shown =>
        {
            Decision decision = shown.Decision;
            double logOdds = Math.Log(decision.Probabilities[0] / decision.Probabilities[1]);
            Assert.Equal(4 * (decision.Feedback[0] - decision.Feedback[1]), logOdds, tolerance: 1e-4);
            Assert.Equal(Math.Round(255 * decision.Feedback[0]), 255 * decision.Feedback[0], tolerance: 1e-3);
        });

        static (DecisionState, int, int) Choice(DecisionEvent made) =>
            (made.Decision.State, made.Decision.ClassIndex, made.Command);
    }

    [Fact]
    public void Sham_UnderArtifactsAndDisarming_StopsAsTrueFeedbackDoes()
    {
        using BlindedTrial trial = Trial(isCued: false);
        var shown = new Collector();
        using var lab = new Rehearsal(observer: shown);
        var random = new Random(1);
        lab.At((40, new ArmRequest(false)), (60, new ArmRequest(true)));
        lab.Lab.Spoil = block =>
        {
            for (int i = 0; i < block.Length && lab.Lab.NowSeconds is > 22 and < 24; i++)
            {
                block[i] += (float)(3000 * random.Gaussian());
            }
        };

        lab.Session.Run(trial.Plan(Sham, _model));

        DecisionEvent[] spoiled = [.. shown.Events.Where(made => made.Decision.Sample / RateHz is > 22.3 and < 24)];
        DecisionEvent[] disarmed = [.. shown.Events.Where(made => made.Decision.Sample / RateHz is > 40.3 and < 60)];
        Assert.All(spoiled, made =>
            Assert.Equal(
                (DecisionState.Artifact, 0),
                (made.Decision.State, made.Decision.Feedback[0] + made.Decision.Feedback[1])
            )
        );
        Assert.All(disarmed, made => Assert.Equal((-1, -1), (made.Decision.ClassIndex, made.Command)));
        Assert.Contains(disarmed, made => made.Decision.Feedback[0] > 0.3);
        Assert.Contains(shown.Events, made => made.Command >= 0 && made.Decision.Sample > 60 * RateHz);
    }

    [Fact]
    public void Run_ThatCouldNotBeBlinded_IsRefusedBeforeAnybodyIsEnrolled()
    {
        using BlindedTrial trial = Trial(isCued: true);
        using var lab = new Rehearsal();
        RunPlan plan = trial.Plan("P3", _model);

        Assert.Contains("cues of a feedback protocol", Refusal(plan with { Protocol = null }));
        Assert.Contains(
            "imagerySeconds 4,",
            Refusal(plan with { Protocol = trial.Protocol with { ImagerySeconds = 8 } })
        );
        Assert.Contains(
            "too few rest trials",
            Refusal(plan with { Protocol = trial.Protocol with { RestTrials = 3 } })
        );
        Assert.Contains("difficulty", Refusal(plan with { Protocol = Protocol.Load("adaptive") }));
        Assert.Equal([Real, Sham], trial.Allocation.RevealAll(DateTimeOffset.Now).Arms.Select(arm => arm.Participant));
        Assert.Contains("has been revealed", Refusal(plan));

        string Refusal(RunPlan refused) => Assert.Throws<BadInputException>(() => lab.Session.Run(refused)).Message;
    }

    [Fact]
    public void AllocationList_IsWhatItsDescriptionGivesInPython()
    {
        // From hashlib: sorted(block, key=lambda place: sha256(f"2024:{place}").hexdigest())[:2] are sham.
        IEnumerable<char> arms = Enumerable
            .Range(1, 24)
            .Select(place => AllocationList.IsSham(2024, 4, place) ? 'S' : 'R');

        Assert.Equal("RSSRSRSRSRRSRSRSSRRSSRSR", string.Concat(arms));
    }

    public void Dispose()
    {
        _donor.Dispose();
        _model.Dispose();
    }

    /// <summary>Each trial's first answer: its class, its cue's, and the time between them.</summary>
    private static List<(int Class, int Cued, double Seconds)> CommandTimes(
        IEnumerable<DecisionEvent> decisions,
        Marker[] markers
    )
    {
        List<(int, int, double)> times = [];
        foreach (Marker cue in markers.Where(marker => marker.Label is "left" or "right"))
        {
            double After(DecisionEvent made) => (made.Decision.Sample - cue.Sample) / RateHz;
            DecisionEvent first = decisions.First(made => made.Command >= 0 && After(made) > 0.5);
            times.Add((first.Command, cue.Label == "left" ? 0 : 1, After(first)));
        }

        return times;
    }

    private static IEnumerable<string> Rows(string log) =>
        File.ReadLines(log).Select(row => row[..row.LastIndexOf(',')]);

    [GeneratedRegex(@"[0-9]+([.:][0-9]+)*")]
    private static partial Regex Figure();

    private BlindedTrial Trial(bool isCued) =>
        new(_donor, _model, Rehearsal.Short(trialsPerClass: 5), isCued ? ControlMode.Cued : ControlMode.SelfPaced);

    private Arm RunContrary(BlindedTrial trial, string participant)
    {
        var shown = new Collector();
        using var lab = new Rehearsal(observer: shown);
        SortedSet<string> words = [];
        lab.At((5, new ChangeSensitivity(null, 5)));
        lab.Lab.Stepping += () =>
        {
            SessionSnapshot scene = lab.Session.Snapshot;
            lab.Session.Send(new ImagineRequest(scene.Target < 0 ? null : scene.Classes[1 - scene.Target].Name));
            words.Add($"{scene.Title} {scene.Banner} {scene.Control?.Name} {scene.Control?.Thresholds[0]}");
        };

        RunReport report = lab.Session.Run(trial.Plan(participant, _model));

        RecordingTarget files = trial.Files(participant);
        var truth = new Collector();
        lab.Replay(files, truth);
        Assert.Equal(Rows(BlindedRun.TrueLogPath(files)), Rows(lab.Folder.File("replay.csv")));
        Assert.Equal(
            shown.Events.Select(made => made.Decision.State.Name()),
            Rows(files.DecisionsPath).Skip(1).Select(row => row.Split(',')[1])
        );
        Assert.Contains("can only drop channels", lab.Said);
        words.UnionWith([lab.Said, File.ReadAllText(files.SettingsPath), .. report.ToJson().Select(pair => pair.Key)]);
        string text = Figure().Replace(string.Join('\n', words), "#");
        return new Arm(report, shown.Events, truth.Events, lab.Markers(files.HeaderPath), text);
    }

    /// <param name="Words">What the operator was told and shown, without its figures.</param>
    private sealed record Arm(
        RunReport Report,
        List<DecisionEvent> Shown,
        List<DecisionEvent> Truth,
        Marker[] Markers,
        string Words
    );
}
