using Bci.Core;
using Bci.Core.Signals;
using Bci.Runtime.Simulation;

namespace Bci.Runtime.Tests.Simulation;

public class SimulatedSubjectTests
{
    [Fact]
    public void Generate_AnyBlockSize_GivesTheSameSignal()
    {
        float[] whole = new float[8 * 700];
        float[] pieces = new float[8 * 700];
        new SimulatedSubject(8, 250, seed: 3).Generate(whole);
        var subject = new SimulatedSubject(8, 250, seed: 3);
        for (int i = 0; i < 100; i++)
        {
            subject.Generate(pieces.AsSpan(i * 56, 56));
        }

        Assert.Equal(whole, pieces);
    }

    [Theory]
    [InlineData(Imagery.Left, "C4", "C3"), InlineData(Imagery.Right, "C3", "C4")]
    public void Generate_ImaginedHand_WeakensMuOnTheOppositeSide(Imagery hand, string opposite, string same)
    {
        Assert.InRange(MuPower(hand, opposite) / MuPower(Imagery.Rest, opposite), 0.1, 0.6);
        Assert.InRange(MuPower(hand, same) / MuPower(Imagery.Rest, same), 0.9, 1.3);
    }

    [Theory]
    [InlineData(3), InlineData(64), InlineData(300)]
    public void Record_AnyCap_HasDistinctNamesAndBalancedCues(int channels)
    {
        using MemoryRecording run = SimulatedSubject.Record(channels, 100, trialsPerClass: 2);

        Assert.Equal(
            channels,
            run.Signal.Channels.Select(channel => ChannelNames.Key(channel.Name)).Distinct().Count()
        );
        Assert.Equal(
            ["left", "left", "right", "right"],
            run.Markers.Select(marker => marker.Label).Where(label => label != "rest").Order()
        );
    }

    /// <summary>The mean periodogram at 11 Hz over 120 one-second segments.</summary>
    private static double MuPower(Imagery imagery, string channel)
    {
        var subject = new SimulatedSubject(3, 250, seed: 1) { Imagining = imagery };
        int index = ChannelNames.Locate([channel], subject.Signal, "The subject")[0];
        float[] second = new float[3 * 250];
        return Enumerable
            .Range(0, 120)
            .Average(_ =>
            {
                subject.Generate(second);
                double Project(Func<double, double> wave) =>
                    Enumerable.Range(0, 250).Sum(n => second[(3 * n) + index] * wave(Math.Tau * 11 * n / 250));
                return Math.Pow(Project(Math.Cos), 2) + Math.Pow(Project(Math.Sin), 2);
            });
    }
}
