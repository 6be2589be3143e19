using Bci.Core;
using Bci.Formats.Tests.Builders;

namespace Bci.Formats.Tests.Edf;

public sealed class EdfReaderTests : FileTests
{
    private static readonly EdfChannel Counting = new("C3", 100, n => n);

    [Theory]
    [
        InlineData(false, -1, 0, 400),
        InlineData(true, -1, 7, 300),
        InlineData(false, 4, 51, 300),
        InlineData(true, 99999999, 0, 400),
        InlineData(false, 0, 0, 400)
    ]
    public void Open_RecordCountIsWrongOrFileIsCut_KeepsWholeRecordsAndWarns(
        bool isBdf,
        long stated,
        int bytesCut,
        int expected
    )
    {
        var read = Loaded.From(
            Save("a.edf", new EdfFile([Counting], 4, IsBdf: isBdf) { StatedRecords = stated }.ToBytes()[..^bytesCut])
        );

        Assert.Equal(Ramp(expected), read.Samples);
        Assert.Contains($"{expected / 100} whole records", read.Warnings);
    }

    [Fact]
    public void Open_RecordsOfOneAndAQuarterSeconds_GiveTheRateAndPlaceEvents()
    {
        Loaded read = Open(
            new EdfFile([Counting], 4, 1.25, "EDF+C", r =>
                $"+{0.5 + (1.25 * r)}||\0" + (r == 3 ? "+3~0.5|left|right|" : "")
            )
        );

        Assert.Equal((80, "EDF+", ""), (read.RateHz, read.Format, read.Warnings));
        // The first record starts at 0.5 s.
        Assert.Equal([new(200, "left", 40), new(200, "right", 40)], read.Markers);
    }

    [Theory]
    [InlineData(1), InlineData(333)]
    public void Read_ChannelsAtDifferentRates_RaisesTheSlowOnes(int blockSamples)
    {
        static double Wave(double seconds) => 1000 * Math.Sin(2 * Math.PI * 2 * seconds);
        var file = new EdfFile(
            [Counting, new("C4", 40, n => (int)Math.Round(Wave(n / 40.0))), new("Trigger", 10, n => n == 15 ? 3 : 0)],
            4
        );

        var read = Loaded.From(Save("a.edf", file.ToBytes()), blockSamples: blockSamples);

        Assert.Equal(Ramp(400), read.Channel(0));
        // Rounding, and the spline's error at 20 points a cycle.
        AssertClose(Ramp(390, 3).Select(n => (float)Wave(n / 100.0)), read.Channel(1)[3..393], tolerance: 1.5);
        Assert.Equal("150 3", read.Events);
        Assert.Contains("C4 (40 Hz)", read.Warnings);
    }

    [Theory]
    [InlineData(false, 1), InlineData(false, 13), InlineData(false, 5000), InlineData(true, 7), InlineData(true, 5000)]
    public void Read_AnyBlockSizeAndChannelCount_GivesTheNearestFloat(bool isBdf, int blockSamples)
    {
        int top = isBdf ? 8388607 : 32767;
        int Stored(int n, int c) => (int)(((n * 7919L) + (c * 104729L)) * 257 % (2 * top)) - top;
        var file = new EdfFile(
            [
                .. Enumerable
                    .Range(0, 19)
                    .Select(c => new EdfChannel($"E{c}", 250, n => Stored(n, c), "uV", 100 + c, top)),
            ],
            40,
            IsBdf: isBdf
        );

        var read = Loaded.From(Save("a.edf", file.ToBytes()), blockSamples: blockSamples);

        // Half the spacing of floats between 64 and 128.
        Assert.True(
            read.Samples.Select((value, i) => Math.Abs(value - (Stored(i / 19, i % 19) * (100.0 + (i % 19)) / top)))
                .Max() <= 3.82e-6
        );
    }

    [Fact]
    public void Open_PlaceholderWithEmptyDigitalRange_IsFiniteAndNotEeg()
    {
        Loaded read = Open(new EdfFile([new("Spare", 100, _ => 0, DigitalMax: 0), Counting], 1));

        Assert.Equal([ChannelKind.Other, ChannelKind.Eeg], read.Kinds);
        Assert.Equal(new float[100], read.Channel(0));
        Assert.Equal(Ramp(100), read.Channel(1));
        Assert.Contains("Spare", read.Warnings);
    }

    [Fact]
    public void Open_GapInEdfPlusD_IsMarkedAndLaterEventsKeepTheirSamples()
    {
        Loaded read = Open(new EdfFile([Counting], 4, 1, "EDF+D", r => r switch
                {
                    0 => "+0||\0+0.5|a|",
                    1 => "+1||\0+5|lost|",
                    2 => "+10||\0+10|b|",
                    _ => "+11||\0+11.25|c|",
                }));

        Assert.Equal("50 a, 200 Gap, 200 b, 325 c", read.Events);
        Assert.Contains("left out (1)", read.Warnings);
    }

    [Fact]
    public void Open_StatusWithHighBitsAndEegScaling_TakesEventsFromTheRawLow16Bits()
    {
        static int Word(int n) =>
            (n < 50 ? 0x9C0000 : 0x1D0000)
            | n switch
            {
                >= 10 and < 20 => 1,
                >= 60 and < 62 => 0xFFFF,
                >= 62 and < 70 => 258,
                _ => 0,
            };
        Loaded read = Open(
            new EdfFile([Counting, new("Status", 100, Word, PhysicalMax: 262143, DigitalMax: 8388607)], 1, IsBdf: true)
        );

        Assert.Equal("10 1, 60 65535, 62 258", read.Events);
        Assert.Equal(258, read.Channel(1)[65]);
    }

    [Fact]
    public void Open_RepeatedNames_NumbersThemWithoutTakingAnothersName() =>
        Assert.Equal(
            ["C3-1", "C3-0", "C3-2"],
            Open(new EdfFile([Counting, Counting with { Label = "C3-0" }, Counting], 1)).Names
        );

    [Theory]
    [
        InlineData("V", 0.01),
        InlineData("mV", 10),
        InlineData("uV", 10000),
        InlineData("µV", 10000),
        InlineData("\u0083ÊV", 10000)
    ]
    public void Read_OneSignalInAnyUnit_GivesEqualMicrovolts(string unit, double physicalMax)
    {
        Loaded read = Open(
            new EdfFile([Counting with { Unit = unit, PhysicalMax = physicalMax, DigitalMax = 10000 }], 1)
        );

        AssertClose(Ramp(100), read.Samples, tolerance: 1e-9);
        Assert.Equal(("µV", ""), (read.Signal.Channels[0].Unit, read.Warnings));
    }

    [Theory]
    [
        InlineData("", 10, "mV", "No unit is stated for C3"),
        InlineData("uV", 0.01, "V", "implausibly small"),
        InlineData("V", 10000, "uV", "implausibly large")
    ]
    public void Open_BlankOrWrongUnit_WarnsUntilOverridden(
        string stated,
        double physicalMax,
        string unit,
        string warning
    )
    {
        string path = Save(
            "a.edf",
            new EdfFile([Counting with { Unit = stated, PhysicalMax = physicalMax, DigitalMax = 10000 }], 1).ToBytes()
        );

        var corrected = Loaded.From(path, new ReadOptions { Unit = unit });

        Assert.Contains(warning, Loaded.From(path).Warnings);
        AssertClose(Ramp(100), corrected.Samples, tolerance: 1e-9);
        Assert.Empty(corrected.Warnings);
    }

    [Theory]
    [
        InlineData(252, "9999", "9999 channels"),
        InlineData(252, "4000", "cut short"),
        InlineData(184, "99999999", "length of 99999999")
    ]
    [
        InlineData(472, "66000000", "records of 132000000 bytes"),
        InlineData(472, "900000  ", "no samples"),
        InlineData(244, "0       ", "sampling rate")
    ]
    public void Open_HeaderLiesAboutItsSize_IsRefusedWithoutAllocating(int offset, string field, string cause)
    {
        byte[] bytes = new EdfFile([Counting], 2).ToBytes();
        Bytes.Of(field).CopyTo(bytes, offset);
        string path = Save("a.edf", bytes);
        long before = GC.GetAllocatedBytesForCurrentThread();

        Assert.Contains(cause, Refusal(path));
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1 << 20);
    }

    private Loaded Open(EdfFile file) => Loaded.From(Save("a.edf", file.ToBytes()));
}
