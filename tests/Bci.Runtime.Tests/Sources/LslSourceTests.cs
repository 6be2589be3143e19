using Bci.Core;
using Bci.Formats.Channels;
using Bci.Runtime.Events;
using Bci.Runtime.Pipeline;
using Bci.Runtime.Sources;
using Bci.Runtime.Tests.Pipeline;
using static Bci.Testing.LiveFixtures;

namespace Bci.Runtime.Tests.Sources;

public class LslSourceTests
{
    private readonly string _name = UniqueName();

    [LslFact]
    public void Stream_ThatVanishesAndReturns_GoesStaleAndResumesByItself()
    {
        float[] signal = LeftHand(4);
        using var first = new TestAmplifier(_name).Send(signal[..(RateHz * Channels)]);
        using var rig = new Rig($"lsl:name={_name}");
        Await(() => rig.Decisions.Any(d => d is { State: DecisionState.Stale, Sample: RateHz }), "the stale decision");
        Thread.Sleep(300);
        first.Dispose();
        Thread.Sleep(4500);
        using var second = new TestAmplifier(_name).Send(signal);
        rig.AwaitSamples(5 * RateHz);
        (_, float[] samples, Marker[] markers) = rig.Finish();

        Assert.Equal([.. signal[..(RateHz * Channels)], .. signal], samples);
        Assert.Equal(RateHz, markers.Single(marker => marker.IsGap).Sample);
        Assert.Equal(DecisionState.Settling, rig.Decisions.First(d => d.Sample > RateHz).State);
        Assert.Contains(rig.Decisions, d => d.ClassIndex == 0);
        Assert.Contains(rig.Told, message => message.Contains("has stopped delivering", StringComparison.Ordinal));
    }

    [LslFact]
    public void Stream_ThatReturnsWithAnotherMontage_IsNotTaken()
    {
        using var first = new TestAmplifier(_name).Send(LeftHand(0.5));
        using var rig = new Rig($"lsl:name={_name}");
        rig.AwaitSamples(100);
        Thread.Sleep(500);
        first.Dispose();
        using var swapped = new TestAmplifier(
            _name,
            [.. Signal.Channels.Reverse().Select(channel => new StatedChannel(channel.Name, "EEG", "microvolts"))]
        ).Send(LeftHand(5));
        rig.AwaitTold("with other channels or another rate");

        Assert.Equal(100, rig.Finish().Summary.Samples);
    }

    [LslFact]
    public void Open_TwoStreamsOfOneName_ListsBoth()
    {
        using TestAmplifier one = new(_name);
        using TestAmplifier other = new(_name, declaredHz: 500);
        string message = Assert
            .Throws<BadInputException>(() =>
                SignalSources.Open($"lsl:name={_name}", new SourceOptions { Markers = "none" })
            )
            .Message;

        Assert.Contains("at 200 Hz", message);
        Assert.Contains("at 500 Hz", message);
    }

    [LslFact]
    public void Channels_WithCounterClockAndTrigger_AreToldApartFromEeg()
    {
        // In volts and typed EEG throughout. The pulse covers samples 202 to 209, across three chunks of four.
        StatedChannel[] stated =
        [
            .. Signal
                .Channels.Select(channel => channel.Name)
                .Concat(["X1", "X2", "Trigger"])
                .Select(name => new StatedChannel(name, "EEG", "volts")),
        ];
        float[][] eeg = [.. LeftHand(1.5).Chunk(Channels)];
        using var amplifier = new TestAmplifier(_name, stated).Send([
            .. eeg.SelectMany(
                (sample, n) =>
                    sample.Select(v => v * 1e-6f).Concat([n % 256, 50 + (n / 200f), n is >= 202 and < 210 ? 7 : 0])
            ),
        ]);
        using var rig = new Rig($"lsl:name={_name}");
        rig.AwaitSamples(300);
        (RunSummary summary, float[] samples, Marker[] markers) = rig.Finish();

        Assert.Equal(
            [ChannelKind.Eeg, ChannelKind.Other, ChannelKind.Other, ChannelKind.Trigger],
            rig.Signal.Channels.Skip(Channels - 1).Select(channel => channel.Kind)
        );
        Assert.Contains(summary.Warnings, warning => warning.Contains("X1, X2", StringComparison.Ordinal));
        Assert.Equal([new Marker(202, "7")], markers.Where(marker => !EventMarkers.IsEvent(marker.Label)));
        Assert.Equal(eeg[100][0], samples[100 * stated.Length], 1e-3);
        Assert.Equal(100, samples[(100 * stated.Length) + Channels]);
    }
}
