using Bci.Core;
using Bci.Runtime.Protocols;

namespace Bci.Runtime.Tests.Protocols;

public class CueSequenceTests
{
    private const double FrameSeconds = 1 / 64.0;

    [Theory]
    [InlineData("graz"), InlineData("graz-3"), InlineData("graz-4"), InlineData("graz-feedback")]
    public void Step_WholeProtocol_IsBalancedAndKeepsItsTimes(string name)
    {
        var protocol = Protocol.Load(name);
        (_, List<(double Seconds, string Label)> shown) = Run(protocol, (_, _) => true);

        Assert.All(protocol.Classes, label =>
            Assert.Equal(protocol.TrialsPerClass, shown.Count(marker => marker.Label == label))
        );
        foreach (int cue in Enumerable.Range(0, shown.Count).Where(i => protocol.Classes.Contains(shown[i].Label)))
        {
            Assert.Equal(
                [("fixation", -2), ("beep", -1), ("rest", protocol.ImagerySeconds)],
                new[] { -2, -1, 1 }.Select(step =>
                    (shown[cue + step].Label, shown[cue + step].Seconds - shown[cue].Seconds)
                )
            );
        }

        Assert.Equal(
            ((protocol.Classes.Length * protocol.TrialsPerClass) - 1) / protocol.TrialsBetweenBreaks,
            shown.Count(marker => marker.Label == "break")
        );
        Assert.Equal(protocol.MinutesFor(protocol.Classes.Length), shown[^1].Seconds / 60, 0.2);
    }

    [Fact]
    public void Step_SignalLostInATrial_VoidsItAndCuesItsClassAgain()
    {
        // The first cue comes at 12 s.
        (CueSequence cues, List<(double Seconds, string Label)> shown) = Run(
            new Protocol { TrialsPerClass = 2 },
            (_, seconds) => seconds is < 13 or > 18
        );

        Assert.Equal((4, 1), (cues.Completed, cues.VoidTrials));
        Assert.Equal(3, shown.Count(marker => marker.Label == shown[2].Label));
        Assert.DoesNotContain(shown, marker => marker.Seconds is > 12 and < 21);
    }

    [Fact]
    public void Step_PausedInATrial_FinishesItFirst()
    {
        (CueSequence cues, List<(double Seconds, string Label)> shown) = Run(
            new Protocol { TrialsPerClass = 1 },
            (sequence, seconds) => (sequence.PauseWanted = seconds is > 13 and < 60) || true
        );

        Assert.Equal((2, 0), (cues.Completed, cues.VoidTrials));
        Assert.Equal(["rest", "pause", "fixation"], shown.Skip(3).Take(3).Select(marker => marker.Label));
        Assert.True(shown[5].Seconds > 60);
    }

    [Theory]
    [
        InlineData("""{ "imagerySeconds": 2 }""", "imagerySeconds is 2"),
        InlineData("""{ "classes": ["left", "Rest"] }""", "classes is"),
        InlineData("""{ "trialPerClass": 2 }""", "trialsPerClass")
    ]
    public void Load_BadFile_NamesTheKey(string json, string expected)
    {
        using var folder = new TempFolder();
        File.WriteAllText(folder.File("p.json"), json);
        Assert.Contains(expected, Assert.Throws<BadInputException>(() => Protocol.Load(folder.File("p.json"))).Message);
    }

    private static (CueSequence, List<(double, string)>) Run(Protocol protocol, Func<CueSequence, double, bool> flowing)
    {
        var cues = new CueSequence(
            protocol,
            [.. protocol.Classes.Select(name => new ClassCue(name, name))],
            new Random(1)
        );
        List<(double, string)> shown = [];
        for (double seconds = 0; cues.Phase != CuePhase.Done; seconds += FrameSeconds)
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
