using Bci.Core;
using Bci.Formats.Tests.Builders;

namespace Bci.Formats.Tests.Fif;

public sealed class FifReaderTests : FileTests
{
    [Theory]
    [InlineData("a_raw.fif"), InlineData("z_raw.fif.gz")]
    public void Open_WhatMneSaved_HasItsMicrovoltsKindsAndEvents(string name)
    {
        var read = Loaded.From(Fixture.PathOf(name), blockSamples: 37);

        AssertClose(Fixture.Channel(0), read.Channel(0), 1e-5);
        AssertClose(Fixture.Channel(2), read.Channel(2), 1e-5);
        Assert.Equal(["C3", "a name of over fifteen letters", "C4", "STI 014"], read.Names);
        Assert.Equal([ChannelKind.Eeg, ChannelKind.Eog, ChannelKind.Other, ChannelKind.Trigger], read.Kinds);
        Assert.Equal((100, "10 left, 40 Gap, 70 a:b, 90 7"), (read.RateHz, read.Events));
        Assert.Equal(20, read.Markers[0].DurationSamples);
    }

    [Fact]
    public void Open_Epochs_JoinsThemWithEachCueAtTimeZero()
    {
        var read = Loaded.From(Fixture.PathOf("a-epo.fif"));

        AssertClose(Fixture.Channel(2), read.Channel(2), 1e-5);
        Assert.Equal("5 left, 30 Gap, 35 right, 60 Gap, 65 left, 90 Gap, 95 right", read.Events);
    }

    [Fact]
    public void Open_CutShort_KeepsTheWholeBuffers()
    {
        var read = Loaded.From(Save("cut.fif", File.ReadAllBytes(Fixture.PathOf("a_raw.fif"))[..^200]));

        Assert.Equal(100, read.Count);
        Assert.Contains("cut short", read.Warnings);
    }
}
