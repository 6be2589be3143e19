using System.Collections.Concurrent;
using Bci.Formats.Channels;
using Bci.Runtime.Lsl;
using static Bci.Testing.LiveFixtures;

namespace Bci.Runtime.Tests.Outputs;

public class LslStationTests
{
    private static readonly LslStation Station = new("amplifier 1");
    private readonly string _name = UniqueName();

    [Fact]
    public void SourceId_OfOneStation_IsTheSameInEachRun()
    {
        string first = IdOf(Station);

        Assert.Equal(first, IdOf(new LslStation("amplifier 1")));
        Assert.StartsWith($"bci:{_name}:", first);
    }

    [Fact]
    public void SourceId_OfAnotherAmplifierMachineOrClassOrder_Differs()
    {
        string[] ids =
        [
            IdOf(Station, "left", "right"),
            IdOf(Station, "right", "left"),
            IdOf(new LslStation("amplifier 2"), "left", "right"),
            IdOf(Station with { Machine = "lab2" }, "left", "right"),
        ];

        Assert.Distinct(ids);
    }

    [Fact]
    public void SourceId_WhileAnotherRunHoldsIt_IsNewEachTime()
    {
        using SourceIdClaim held = Station.Claim(_name, []);

        Assert.Distinct([held.SourceId, IdOf(Station), IdOf(Station)]);
    }

    [LslFact]
    public void NameWatch_SecondPublisher_IsReportedOnce()
    {
        ConcurrentQueue<string> told = new();
        using var own = LslOutlet.ForMarkers(_name, "Markers", Station);
        using var watch = new LslNameWatch(own, told.Enqueue);
        Thread.Sleep(1500);
        Assert.Empty(told);

        using var other = LslOutlet.ForMarkers(_name, "Markers", Station);
        Await(() => !told.IsEmpty, "the warning");
        Thread.Sleep(1500);

        Assert.Contains($"also publishes the LSL stream '{_name}'", Assert.Single(told));
    }

    private string IdOf(LslStation station, params string[] channels)
    {
        using SourceIdClaim claim = station.Claim(_name, [.. channels.Select(name => new StatedChannel(name))]);
        return claim.SourceId;
    }
}
