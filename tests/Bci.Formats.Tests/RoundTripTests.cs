using Bci.Core;

namespace Bci.Formats.Tests;

public sealed class RoundTripTests : FileTests
{
    private static readonly string[] AwkwardTexts =
    [
        "left",
        "a,b",
        "a;b|c",
        "左手 🖐",
        "=HYPERLINK(\"x\")",
        "'=x",
        "-1",
        "0",
        "1.0",
        "1.0",
        "n/a",
        "NaN",
        "Stimulus/S  1",
        "Comment/typed",
        "plain again",
        "/x",
        "New Segment/x",
        "back\\1slash\\",
        "\\0",
        "two\nlines\tand\u0014more",
        " padded ",
        "<b>&amp;</b>",
        "# no comment",
        "boundary",
    ];

    public static TheoryData<string> Outputs => ["a.vhdr", "a.edf", "a.bdf", "a.xdf", "a.csv", "a.tsv", "a.bids"];

    [Theory, MemberData(nameof(Outputs))]
    public void Write_AwkwardLabelsGapsAndNaN_ReadBackUnchanged(string name)
    {
        float[] samples = TestSignals.Noise(1009, 2, seed: 3);
        samples.AsSpan(600, 25).Fill(float.NaN);
        Marker[] markers =
        [
            .. AwkwardTexts.Select((text, i) => new Marker(i, text)),
            .. AwkwardTexts.Select(text => new Marker(100, text)),
            new(500, Marker.GapLabel),
            new(1008, "last"),
        ];

        Loaded read = Through(name, SignalInfo.Eeg(256, "C3", "C4"), samples, markers);

        Assert.Equal(markers, read.Markers);
        Assert.Equal((256, ""), (read.RateHz, read.Warnings));
        AssertClose(
            samples,
            read.Samples,
            tolerance: name switch
            {
                "a.edf" => 1e-3,
                "a.bdf" => 1e-5,
                _ => 0,
            }
        ); // Half a step of a range of 80 µV.
    }

    [Theory, MemberData(nameof(Outputs))]
    public void Write_AwkwardChannels_KeepNamesUnitsAndKinds(string name)
    {
        ChannelInfo[] channels =
        [
            new("C3,a"),
            new("=Cz"),
            new("A name of more than sixteen letters, ä"),
            new("<C4>&"),
            new("1"),
            new("C5 [old]"),
            new("EDF Annotations"),
            new("VEOG", Kind: ChannelKind.Eog),
            new("Skin", "µS", ChannelKind.Other),
            new("Status", "", ChannelKind.Trigger),
        ];
        float[] samples = TestSignals.Noise(200, channels.Length, seed: 4);
        for (int n = 0; n < 200; n++)
        {
            samples[(n * channels.Length) + 9] = n switch
            {
                50 => 40000,
                70 => 3,
                _ => 0,
            };
        }

        Loaded read = Through(name, new SignalInfo(100, channels), samples, new Marker(50, "40000"));

        Assert.Equal(
            channels,
            read.Signal.Channels.Select(channel => channel.Unit == "uS" ? channel with { Unit = "µS" } : channel)
        ); // EDF is ASCII.
        Assert.Equal("50 40000, 70 3", read.Events);
    }

    [Theory]
    [
        InlineData(160, 20000),
        InlineData(1000, 7901),
        InlineData(2048, 2049),
        InlineData(300, 1000),
        InlineData(173.61, 4097),
        InlineData(499.8, 5000),
        InlineData(0.5, 7)
    ]
    public void Write_AnyRateAndLength_KeepsBothAndTheLastEvent(double rateHz, int count)
    {
        foreach (string name in (string[])["a.vhdr", "a.edf", "a.xdf", "a.csv"])
        {
            Loaded read = Through(
                name,
                SignalInfo.Eeg(rateHz, "C3"),
                TestSignals.Noise(count, 1, seed: 5),
                new Marker(count - 1, "end")
            );

            Assert.Equal((count, $"{count - 1} end"), (read.Count, read.Events));
            // EDF has eight characters for the record's duration.
            Assert.Equal(rateHz, read.RateHz, tolerance: name == "a.edf" ? 1e-8 * rateHz : 0);
        }
    }

    [Fact]
    public void Write_EdfOfAFlatAndAWideChannel_KeepsTheFirstAndWarnsOfTheSecond()
    {
        float[] samples = [.. Ramp(100).SelectMany(n => new[] { -50000.25f, 1000 * n })];

        IReadOnlyList<string> warnings = Recordings.Write(
            new MemoryRecording("x", SignalInfo.Eeg(100, "Flat", "Wide"), samples, []),
            Folder.File("a.edf")
        );

        AssertClose(Enumerable.Repeat(-50000.25f, 100), Loaded.From(Folder.File("a.edf")).Channel(0), tolerance: 0.004);
        Assert.EndsWith("every digit: Wide.", Assert.Single(warnings));
    }

    [Theory, MemberData(nameof(Outputs))]
    public void Write_Interrupted_LeavesNothing(string name)
    {
        var recording = new MemoryRecording("x", SignalInfo.Eeg(100, "C3"), Ramp(100), []);

        Assert.Throws<OperationCanceledException>(() =>
            Recordings.Write(
                recording,
                Folder.File(name),
                new WriteOptions { Cancellation = new CancellationToken(canceled: true) }
            )
        );
        Assert.Empty(Directory.GetFileSystemEntries(Folder.Path));
    }

    [Fact]
    public void Write_OverAnExistingFileOrItsOwnInput_IsRefused()
    {
        Through("a.vhdr", SignalInfo.Eeg(100, "C3"), Ramp(100));
        File.Move(Folder.File("a.vhdr"), Folder.File("b.vhdr")); // Its header still names a.eeg.
        using IRecording input = Recordings.Open(Folder.File("b.vhdr"));

        Assert.Contains(
            "exists",
            Assert.Throws<BadInputException>(() => Recordings.Write(input, Save("c.csv", "precious"))).Message
        );
        Assert.Contains(
            "would destroy",
            Assert
                .Throws<BadInputException>(() =>
                    Recordings.Write(input, Folder.File("a.vhdr"), new WriteOptions { Overwrite = true })
                )
                .Message
        );
        Assert.Equal("precious", File.ReadAllText(Folder.File("c.csv")));
        Assert.Equal(4, Directory.GetFiles(Folder.Path).Length);
    }

    [Theory]
    [InlineData("vhdr"), InlineData("edf"), InlineData("xdf"), InlineData("csv")]
    public void OpenAndRead_TenTimesTheLength_AllocatesHardlyMore(string extension)
    {
        long Allocated(int samples)
        {
            string path = Folder.File($"{samples}.{extension}");
            Recordings.Write(new MemoryRecording("x", SignalInfo.Eeg(1000, "C3", "C4"), Ramp(2 * samples), []), path);
            float[] block = new float[4096];
            long before = GC.GetAllocatedBytesForCurrentThread();
            using IRecording recording = Recordings.Open(path);
            for (int read = 0; read < samples; )
            {
                read += recording.Read(block);
            }

            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        long shorter = Allocated(50_000);

        // Under a byte for each further sample, where holding one takes eight.
        Assert.InRange(Allocated(500_000), 0, shorter + 450_000);
    }

    private Loaded Through(string name, SignalInfo signal, float[] samples, params Marker[] markers)
    {
        Recordings.Write(new MemoryRecording("x", signal, samples, markers), Folder.File(name));
        return Loaded.From(Folder.File(name));
    }
}
