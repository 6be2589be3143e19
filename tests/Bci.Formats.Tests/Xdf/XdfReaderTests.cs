using System.IO.Compression;
using Bci.Formats.Tests.Builders;

namespace Bci.Formats.Tests.Xdf;

public sealed class XdfReaderTests : FileTests
{
    [Fact]
    public void Open_DeclaredAt500StampedAt499Point8WithJitter_PlacesALateMarkerWithinASample()
    {
        var random = new Random(1);
        Loaded read = Open(
            Streams(500)
                .Ramp(1, 60_000, n => 1000 + (n / 499.8) + (0.003 * random.Gaussian()))
                .Samples(2, (1000 + (59_000 / 499.8), "late"))
        );

        Assert.Equal((500, ""), (read.RateHz, read.Warnings));
        // The nominal rate would give 59,024.
        Assert.InRange(Assert.Single(read.Markers).Sample, 58_999, 59_001);
    }

    [Fact]
    public void Open_OmittedStampsAndClocksApart_CorrectsEachStreamAndIgnoresAWildOffset()
    {
        XdfFile file = Streams(100).Ramp(1, 3000, n => n == 0 ? 500 : null).Samples(2, (9020, "left"));
        for (int t = 0; t <= 30; t += 5)
        {
            file.Offset(1, 500 + t, t == 15 ? -399.2 : -400).Offset(2, 9000 + t, -8900 + (0.001 * t));
        }

        Assert.Equal("2002 left", Open(file).Events);
    }

    [Fact]
    public void Open_ClockResetToAnEarlierTime_KeepsBothPartsAndMarksTheGap()
    {
        XdfFile file = Streams(100)
            .Ramp(1, 2000, n => n < 1000 ? 5000 + (n / 100.0) : 3 + ((n - 1000) / 100.0))
            .Samples(2, (105, "a"), (204, "b"))
            .Offset(1, 5001, -4900)
            .Offset(1, 5006, -4900)
            .Offset(1, 4, 197)
            .Offset(1, 9, 197);

        Assert.Equal("500 a, 1000 Gap, 1400 b", Open(file).Events);
    }

    [Theory]
    [InlineData(0.004, 0.3), InlineData(0, 0.01)]
    public void Open_ShortDropout_IsAGapAndShiftsNoMarker(double jitterSeconds, double lostSeconds)
    {
        var random = new Random(2);
        XdfFile file = Streams(100)
            .Ramp(1, 4000, n =>
                (n / 100.0) + (n >= 2000 ? lostSeconds : 0) + (jitterSeconds * (random.NextDouble() - 0.5))
            );

        Assert.Equal("1950 a, 2000 Gap, 2050 b", Open(file.Samples(2, (19.5, "a"), (20.5 + lostSeconds, "b"))).Events);
    }

    [Fact]
    public void Open_LateBurstThatCatchesUp_IsNoGap() =>
        Assert.Empty(Open(Streams(100).Ramp(1, 4000, n => n is >= 2000 and < 2050 ? 20.5 : n / 100.0)).Markers);

    [Theory]
    // The footer takes 58 bytes, a boundary 23 and a sample 13.
    [InlineData(10, 300), InlineData(58 + 23 + 20, 298)]
    public void Open_CutInsideTheFooterOrAChunk_KeepsEveryWholeSample(int bytesCut, int samples)
    {
        var read = Loaded.From(
            Save(
                "a.xdf",
                Streams(100).Samples(2, (1, "left")).Ramp(1, 300, n => n / 100.0).Footer(1).ToBytes()[..^bytesCut]
            )
        );

        Assert.Equal(Ramp(samples), read.Samples);
        Assert.Equal("100 left", read.Events);
        Assert.Contains("cut short", read.Warnings);
    }

    [Fact]
    public void Open_DamageInTheMiddle_ResumesAtTheNextBoundary()
    {
        XdfFile file = Streams(100);
        int firstChunk = file.Length;
        byte[] bytes = file.Ramp(1, 1000, n => n / 100.0).ToBytes();
        bytes[firstChunk + (5 * (bytes.Length - firstChunk) / 10)] = 77;

        var read = Loaded.From(Save("a.xdf", bytes));

        Assert.Equal([.. Ramp(500), .. Ramp(400, 600)], read.Samples);
        Assert.Equal("500 Gap", read.Events);
    }

    [Fact]
    public void Open_SparseMarkersThatClaimARateAndEmptyStreams_ReadsTheRightOnes()
    {
        XdfFile file = new XdfFile()
            .Stream(9, "Idle", "EEG", 1000, "float32")
            .Stream(1, "Amp", "EEG", 100, "float32")
            .Stream(2, "Cues", "Markers", 1000, "string")
            .Stream(3, "Port", "Marker", 500, "int32")
            .Stream(4, "Silent", "Markers", 0, "string")
            .Ramp(1, 1000, n => n / 100.0)
            .Samples(2, (2, "left"), (7, "left"))
            .Samples(3, (3, 769), (8, 769));

        Assert.Equal("200 left, 300 769, 700 left, 800 769", Open(file).Events);
    }

    [Fact]
    public void Open_SeveralSignals_TakesEegUnlessToldAndListsThemOnAMiss()
    {
        XdfFile file = new XdfFile()
            .Stream(
                5,
                "Gaze",
                "Eye",
                200,
                "int16",
                "<label>x</label><unit>uV</unit><scaling_factor>0.5</scaling_factor>"
            )
            .Stream(1, "Amp", "EEG", 100, "float32");
        string path = Save(
            "a.xdf",
            file.Ramp(1, 10, n => n / 100.0).Samples(5, (0, (short)6), (null, (short)8)).ToBytes()
        );

        Assert.Equal(Ramp(10), Loaded.From(path).Samples);
        Assert.Equal([3, 4], Loaded.From(path, new ReadOptions { Stream = "gaze" }).Samples);
        Assert.Contains("5 'Gaze' (Eye, 1 channels, 200 Hz)", Refusal(path, new ReadOptions { Stream = "Other" }));
    }

    [Fact]
    public void Open_Gzipped_ReadsTheSame()
    {
        using (var zip = new GZipStream(File.Create(Folder.File("a.xdf.gz")), CompressionMode.Compress))
        {
            zip.Write(Streams(100).Ramp(1, 250, n => n / 100.0).ToBytes());
        }

        Assert.Equal(Ramp(250), Loaded.From(Folder.File("a.xdf.gz")).Samples);
    }

    [Fact]
    public void Open_NoSamplesOrDeepNesting_IsRefused()
    {
        string nested = string.Concat(Enumerable.Repeat("<a>", 50_000));

        Assert.Contains("no signal with samples", Refusal(Save("a.xdf", Streams(100).ToBytes())));
        Assert.Contains(
            "nests deeper",
            Refusal(
                Save(
                    "b.xdf",
                    new XdfFile().Stream(1, "Amp", "EEG", 100, "float32", nested).Ramp(1, 5, n => n).ToBytes()
                )
            )
        );
    }

    private static XdfFile Streams(double rateHz) =>
        new XdfFile().Stream(1, "Amp", "EEG", rateHz, "float32").Stream(2, "Cues", "Markers", 0, "string");

    private Loaded Open(XdfFile file) => Loaded.From(Save("a.xdf", file.ToBytes()));
}
