using Bci.Formats.Tests.Builders;

namespace Bci.Formats.Tests.Bci2000;

public sealed class Bci2000ReaderTests : FileTests
{
    [Theory]
    [InlineData("old"), InlineData("int16"), InlineData("int32"), InlineData("float32")]
    public void Open_EachDataFormat_AppliesGainsAndMakesEventsOfStates(string format)
    {
        var read = Loaded.From(Save("a.dat", Bci2000File.Build(format, 500, n => n switch
                    {
                        >= 100 and < 200 => 1,
                        >= 200 and < 250 => 13,
                        _ => 0,
                    })));

        Assert.Equal(160, read.RateHz);
        Assert.Equal(["C3", "EEG C4"], read.Names);
        Assert.Equal(Ramp(500).Select(n => (n - 10) * 0.5f), read.Channel(0));
        Assert.Equal(Ramp(500).Select(n => -2 * n), read.Channel(1));
        Assert.Equal([new(100, "TargetCode 1", 100), new(200, "TargetCode 13", 50)], read.Markers);
        Assert.Contains("left out: Joystick", read.Warnings);
    }
}
