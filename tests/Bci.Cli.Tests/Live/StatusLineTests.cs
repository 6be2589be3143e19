using Bci.Cli.Live;
using Bci.Core;
using Bci.Runtime.Outputs;
using Bci.Runtime.Quality;
using Bci.Sessions.Snapshots;

namespace Bci.Cli.Tests.Live;

public class StatusLineTests
{
    private const int Width = 79;

    [Fact]
    public void Of_ALongMessageAndAFailedRecording_StillShowsEveryBadChannel()
    {
        var scene = new SessionSnapshot
        {
            Kind = SceneKind.Task,
            Message = "Waiting for the signal",
            Latest = new DecisionEvent(new Decision(0, DecisionState.Idle, -1, [0.5f, 0.5f]), -1, 0, 0),
            Status = new OperatorStatus { Recording = "RECORDING HAS STOPPED", RecordingHasFailed = true },
            Signal = Bad("FC3", "FC4", "CP3", "CP4", "C4"),
        };

        Assert.Contains("RECORDING HAS STOPPED  bad: FC3 FC4 CP3 CP4 C4", Shown(scene));
    }

    [Fact]
    public void Of_ACheckWithMoreBadChannelsThanFit_CountsTheRest()
    {
        var scene = new SessionSnapshot
        {
            Kind = SceneKind.Check,
            Status = new OperatorStatus { Progress = "0:12", Signal = "499.9 of 500 Hz" },
            Signal = Bad([.. Enumerable.Range(1, 20).Select(number => $"Electrode{number}")]),
        };

        Assert.Contains("Electrode4 Electrode5 +15", Shown(scene));
    }

    private static string Shown(SessionSnapshot scene)
    {
        string line = StatusLine.Of(scene, Width);
        return line[..Math.Min(line.Length, Width)].TrimEnd();
    }

    private static SignalView Bad(params string[] names)
    {
        IEnumerable<ChannelQuality> channels = names.Select(
            (name, index) => new ChannelQuality(index, name, ChannelStatus.Noisy, "", 0, 0, [])
        );
        return SignalView.Of(new QualityReport([.. channels]), new Traces(new SignalHistory(LiveFixtures.Signal)));
    }
}
