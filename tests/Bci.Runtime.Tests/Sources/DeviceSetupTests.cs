using System.Numerics;
using Bci.Core;
using Bci.Core.Signals;
using Bci.Formats.Channels;
using Bci.Formats.Hardware;
using Bci.Runtime.Sources;

namespace Bci.Runtime.Tests.Sources;

public class DeviceSetupTests
{
    [Fact]
    public void Library_EveryCapAndProfile_LoadsWithKnownSites()
    {
        Assert.All(CapLayout.Library.Names, name =>
            Assert.All(CapLayout.Load(name).Channels, site => Assert.NotNull(Montage.PositionOf(site)))
        );
        Assert.All(DeviceProfile.All, profile => Assert.NotEmpty(profile.Description));
    }

    [Fact]
    public void Signal_ActiChampWithNumberedLabels_GetsItsProfileAndCap()
    {
        StatedChannel[] stated =
        [
            .. Enumerable
                .Range(1, 32)
                .Select(n => $"{n}")
                .Concat(["AUX_1", "Markers", "SampleCounter"])
                .Select(name => new StatedChannel(name, "EEG", "microvolts")),
        ];
        SignalInfo signal = new DeviceSetup(
            "Stream",
            DeviceProfile.Library.Load("actichamp"),
            500,
            stated,
            new SourceOptions { Cap = "acticap-slim-32" },
            []
        ).Signal;

        Assert.Equal([7, 23, 24], ChannelNames.Locate(["C3", "Cz", "C4"], signal, "Stream"));
        Assert.Equal(
            [ChannelKind.Eeg, ChannelKind.Other, ChannelKind.Trigger, ChannelKind.Other],
            signal.Channels.Skip(31).Select(channel => channel.Kind)
        );
    }

    [Fact]
    public void Signal_OneChannelFewerThanTheCap_IsRefused() =>
        Assert.Contains(
            "has 63 EEG channels, but the cap 'acticap-64' has 64",
            Assert
                .Throws<BadInputException>(() =>
                    new DeviceSetup(
                        "Stream",
                        DeviceProfile.None,
                        500,
                        [.. Enumerable.Repeat(new StatedChannel(""), 63)],
                        new SourceOptions { Cap = "acticap-64" },
                        []
                    )
                )
                .Message
        );

    [SharedDataFact]
    public void Load_VendorsBvef_MatchesTheBuiltInLayoutAndThe1005Positions()
    {
        var cap = CapLayout.Load(TestEnvironment.Shared("data", "formats", "montage", "RNP-LA-32.bvef"));

        Assert.Equal(CapLayout.Load("rnet-32").Channels, cap.Channels);
        Assert.All(cap.Channels, site =>
            Assert.InRange(Vector3.Distance(cap.PositionOf(site)!.Value, Montage.PositionOf(site)!.Value), 0, 0.05)
        );
    }
}
