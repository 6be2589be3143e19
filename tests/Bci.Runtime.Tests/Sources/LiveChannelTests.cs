using Bci.Core;
using Bci.Formats.Channels;
using Bci.Runtime.Lsl;
using Bci.Runtime.Pipeline;
using Bci.Runtime.Tests.Pipeline;
using static Bci.Testing.LiveFixtures;

namespace Bci.Runtime.Tests.Sources;

/// <summary>What only the values of a live stream show.</summary>
public class LiveChannelTests
{
    private readonly string _name = UniqueName();

    [LslFact]
    public void Stream_WithACounterThatJumpsAHeartbeatAndARingingTrigger_TellsOfEachAndReplaysAlike()
    {
        const int JumpAt = 800;
        StatedChannel[] channels =
        [
            .. Signal.Channels.Select(channel => new StatedChannel(channel.Name)),
            new("In9"),
            new("In10"),
            new("Trig1"),
        ];
        float[] samples = [.. LeftHand(5.5).Chunk(Channels).SelectMany((eeg, n) => eeg.Concat(Others(n)))];
        using var amplifier = new TestAmplifier(_name, channels).Send(samples);
        using var rig = new Rig($"lsl:name={_name}");

        rig.AwaitTold("a heartbeat among its EEG channels: In10");
        rig.AwaitTold("Trig1 changes its code on many samples");
        (RunSummary summary, _, Marker[] markers) = rig.Finish();

        Assert.Equal(1, summary.Gaps);
        Assert.Equal(JumpAt, markers.Single(marker => marker.IsGap).Sample);

        static float[] Others(int n)
        {
            float counter = (n < JumpAt ? n : n + 60) % 256;
            float heart = (500 * MathF.Exp(-MathF.Pow((n % 160) - 80, 2) / 12)) + MathF.Sin(n);
            return [counter, heart, n is > 300 and < 308 ? n % 4 : 0];
        }
    }

    [LslFact]
    public void Markers_NamedButSentAsASignalOfOneChannel_AreJoined()
    {
        using var cues = new LslOutlet($"{_name}-codes", "EEG", [new StatedChannel("")], RateHz, $"bci:{_name}");
        using var amplifier = new TestAmplifier(_name).Send(LeftHand(2));
        using var rig = new Rig($"lsl:name={_name}", $"{_name}-codes");
        Await(() => cues.HasConsumers, "the marker inlet");

        cues.Push([0, 2, 2, 0], amplifier.StartSeconds + 1.5, 1.0 / RateHz);
        rig.AwaitSamples(2 * RateHz);

        Assert.Equal(301, rig.Finish().Markers.Single(marker => marker.Label == "2").Sample);
    }

    [LslFact]
    public void Stream_OfAConnectorWithANewSourceIdAtEachStart_IsJoinedAgain()
    {
        const string Dsi = "WS-default";
        var first = new TestAmplifier(Dsi, sourceId: UniqueName()).Send(LeftHand(1));
        using var rig = new Rig($"lsl:name={Dsi}");
        rig.AwaitSamples(RateHz);
        first.Dispose();

        using var second = new TestAmplifier(Dsi, sourceId: UniqueName()).Send(LeftHand(1));
        rig.AwaitSamples(2 * RateHz);

        Assert.Equal(1, rig.Finish().Summary.Gaps);
    }
}
