using Bci.Core;
using Bci.Sessions.Protocols;
using Bci.Sessions.Snapshots;

namespace Bci.Sessions.Tests.Protocols;

public class CueSequenceTests
{
    private const double StepSeconds = 1 / 64.0;

    [Theory]
    [InlineData("graz"), InlineData("graz-3"), InlineData("graz-4"), InlineData("graz-feedback"), InlineData("switch")]
    public void Step_WholeProtocol_IsBalancedAndKeepsItsTimes(string name)
    {
        var protocol = Protocol.Load(name);
        int trials = protocol.Classes.Length * protocol.TrialsPerClass;

        List<(double Seconds, string Label)> shown = Run(protocol, (_, _) => true).Shown;

        Assert.All(protocol.Classes, cue =>
            Assert.Equal(protocol.TrialsPerClass, shown.Count(marker => marker.Label == cue))
        );
        foreach (int cue in Enumerable.Range(0, shown.Count).Where(i => protocol.Classes.Contains(shown[i].Label)))
        {
            (string, double) Near(int step) =>
                (shown[cue + step].Label, shown[cue + step].Seconds - shown[cue].Seconds);
            Assert.Equal(
                [("fixation", -2), ("beep", -1), ("rest", protocol.ImagerySeconds)],
                [Near(-2), Near(-1), Near(1)]
            );
        }

        Assert.Equal((trials - 1) / protocol.TrialsBetweenBreaks, shown.Count(marker => marker.Label == "break"));
        Assert.Equal(protocol.MinutesFor(trials), shown[^1].Seconds / 60, 0.2);
    }

    [Fact]
    public void Step_RestTrials_AreSpreadOverTheRun()
    {
        var protocol = new Protocol
        {
            TrialsPerClass = 12,
            RestTrials = 6,
            TrialsBetweenBreaks = 0,
        };

        string[] cues =
        [
            .. Run(protocol, (_, _) => true)
                .Shown.Select(marker => marker.Label)
                .Where(label => label is "left" or "right" or "relax"),
        ];

        Assert.Equal(6, cues.Count(cue => cue == "relax"));
        Assert.All(cues.Chunk(10), third => Assert.InRange(third.Count(cue => cue == "relax"), 1, 3));
    }

    [Fact]
    public void Step_SignalLostInATrial_VoidsItAndCuesItsClassAgain()
    {
        // The first cue comes at 12 s.
        var (cues, shown) = Run(new Protocol { TrialsPerClass = 2 }, (_, seconds) => seconds is < 13 or > 18);

        Assert.Equal((4, 1), (cues.Completed, cues.VoidTrials));
        Assert.Equal(3, shown.Count(marker => marker.Label == shown[2].Label));
        Assert.DoesNotContain(shown, marker => marker.Seconds is > 12 and < 21);
    }

    [Fact]
    public void Step_PausedInATrial_FinishesItFirst()
    {
        static bool PauseFrom13To60(CueSequence sequence, double seconds)
        {
            sequence.PauseWanted = seconds is > 13 and < 60;
            return true;
        }

        var (cues, shown) = Run(new Protocol { TrialsPerClass = 1 }, PauseFrom13To60);

        Assert.Equal((2, 0), (cues.Completed, cues.VoidTrials));
        Assert.Equal(["rest", "pause", "fixation"], shown.Skip(3).Take(3).Select(marker => marker.Label));
        Assert.True(shown[5].Seconds > 60);
    }

    [Theory]
    [InlineData("right,relax", "1 0,0 0"), InlineData("grasp", "0 1,0 0"), InlineData("a,left,feet", "1 0,-1 0,0 -1")]
    public void Arrange_Directions_FollowTheNames(string names, string expected)
    {
        var protocol = new Protocol { Classes = names.Split(',') };

        ClassView[] classes = ClassView.Arrange(Cued(protocol));

        Assert.Equal(
            expected,
            string.Join(',', classes.Select(known => $"{(int)known.Direction.X} {(int)known.Direction.Y}"))
        );
    }

    [Theory]
    [InlineData("""{ "imagerySeconds": 2 }""", "imagerySeconds is 2")]
    [InlineData("""{ "classes": ["left", "Rest"] }""", "classes is")]
    [InlineData("""{ "classes": ["relax"] }""", "classes is")]
    [InlineData("""{ "restTrials": -1 }""", "restTrials is -1")]
    [InlineData("""{ "trialPerClass": 2 }""", "trialsPerClass")]
    public void Load_BadFile_NamesTheKey(string json, string expected)
    {
        using var folder = new TempFolder();
        File.WriteAllText(folder.File("p.json"), json);

        Assert.Contains(expected, Assert.Throws<BadInputException>(() => Protocol.Load(folder.File("p.json"))).Message);
    }

    private static CuedClass[] Cued(Protocol protocol)
    {
        int relax = Array.IndexOf(protocol.Classes, "relax");
        return protocol.Cued(protocol.OwnClasses(), relax < 0 ? null : relax);
    }

    private static (CueSequence Cues, List<(double Seconds, string Label)> Shown) Run(
        Protocol protocol,
        Func<CueSequence, double, bool> flowing
    )
    {
        var cues = new CueSequence(protocol, Cued(protocol), new Random(1));
        List<(double, string)> shown = [];
        for (double seconds = 0; cues.Phase != CuePhase.Done; seconds += StepSeconds)
        {
            Assert.True(seconds < 3600);
            if (cues.Step(seconds, flowing(cues, seconds), breakCount: 0) && cues.Label is { } label)
            {
                shown.Add((seconds, label));
            }
        }

        return (cues, shown);
    }
}
