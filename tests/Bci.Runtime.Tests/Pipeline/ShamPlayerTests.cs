using Bci.Core;
using Bci.Core.Control;
using Bci.Runtime.Sham;

namespace Bci.Runtime.Tests.Pipeline;

/// <summary>At 128 Hz a hop has 8 samples, and cued control's deadline of 3.5 s is 448 samples after the cue.</summary>
public class ShamPlayerTests
{
    private const int ClipHops = 80;

    [Theory]
    [InlineData(30, 0, 0, 248)]
    [InlineData(30, 240, 270, 272)] // An artifact holds the command up.
    [InlineData(30, 240, 460, null)] // It lasts beyond the deadline.
    [InlineData(56, 0, 0, 448)] // The donor's hops fell later than these.
    public void Next_UnderCuedControl_CommandsOnceAndNeverAfterTheDeadline(int hop, int from, int to, int? expected)
    {
        byte[] active = [.. Enumerable.Range(0, ClipHops).Select(at => (byte)(at >= hop ? 2 : 0))];
        ShamClip[] clips =
        [
            new(Cue: 1, new byte[2 * ClipHops], active, [hop]),
            new(ShamClip.BetweenTrials, new byte[2 * ClipHops], new byte[ClipHops], []),
        ];
        var player = new ShamPlayer(clips, classCount: 2, sampleRateHz: 128, seed: 1);
        var controller = new Controller(new DecisionSpec(), classCount: 2, sampleRateHz: 128);
        controller.Tune(new Tuning { Control = ControlMode.Cued });
        controller.BeginTrial(cueSample: 0, cuedClass: 1, lengthSamples: 512);
        player.Cue(classIndex: 1, sample: 0);

        List<int> commands = [];
        for (int sample = 8; sample < 2000; sample += 8)
        {
            DecisionState state = sample >= from && sample <= to ? DecisionState.Artifact : DecisionState.Idle;
            (int shown, int command) = player.Next(new Decision(sample, state, -1, [0.5f, 0.5f]), controller);
            commands.AddRange(command == 1 ? [sample] : []);
            Assert.Equal(sample >= expected && sample <= 512 ? 1 : -1, shown);
        }

        Assert.Equal(expected is { } only ? [only] : [], commands);
    }
}
