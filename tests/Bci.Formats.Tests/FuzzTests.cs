using System.Globalization;
using Bci.Core;
using Bci.Formats.Tests.Builders;

namespace Bci.Formats.Tests;

/// <summary>Damages a sound file in seeded ways. BCI_FUZZ_ROUNDS makes the search longer.</summary>
public sealed class FuzzTests : FileTests
{
    private static readonly int Rounds = int.Parse(
        Environment.GetEnvironmentVariable("BCI_FUZZ_ROUNDS") ?? "300",
        CultureInfo.InvariantCulture
    );

    private static readonly byte[][] Splices =
    [
        .. "0|-1|99999999|1e308|1e-308|NaN|2147483647|\n|,|\"|[|=|\t| |<|:".Split('|').Select(text => Bytes.Of(text)),
        Bytes.Of(0),
        Bytes.Of(-1),
        Bytes.Of(int.MaxValue),
        Bytes.Of(long.MaxValue),
        Bytes.Of(double.NaN),
        Bytes.Of(1e300),
    ];

    [Theory(Timeout = 600_000)]
    [
        InlineData("a.edf", "a.edf"),
        InlineData("a.bdf", "a.bdf"),
        InlineData("a.gdf", "a.gdf"),
        InlineData("b.gdf", "b.gdf"),
        InlineData("a.xdf", "a.xdf"),
        InlineData("a.csv", "a.csv")
    ]
    [
        InlineData("a.set", "a.set"),
        InlineData("z.set", "z.set"),
        InlineData("b.dat", "b.dat"),
        InlineData("a.vhdr", "a.vhdr"),
        InlineData("a.vhdr", "a.vmrk")
    ]
    [
        InlineData("t.vhdr", "t.vhdr"),
        InlineData("t.vhdr", "t.eeg"),
        InlineData("a.gdf", "events.csv"),
        InlineData("sub-1_eeg.edf", "sub-1_channels.tsv")
    ]
    [InlineData("a_raw.fif", "a_raw.fif"), InlineData("a-epo.fif", "a-epo.fif"), InlineData("a.nedf", "a.nedf")]
    [InlineData("a.easy", "a.easy"), InlineData("a.easy", "a.info"), InlineData("trials.mat", "trials.mat")]
    [InlineData("bnci.mat", "bnci.mat"), InlineData("h5.set", "h5.set")]
    public Task Open_DamagedFile_GivesAResultOrACleanRefusal(string opened, string damaged) =>
        Task.Run(() =>
        {
            WriteSoundFiles();
            byte[] sound = File.ReadAllBytes(Folder.File(damaged));
            var options = new ReadOptions { EventsPath = damaged == "events.csv" ? Folder.File(damaged) : null };
            Assert.NotEmpty(Loaded.From(Folder.File(opened), options).Samples);
            for (int seed = 0; seed < Rounds; seed++)
            {
                Save(damaged, Damage(sound, new Random(seed)));
                long before = GC.GetAllocatedBytesForCurrentThread();
                Exception? failure = Record.Exception(() =>
                {
                    var read = Loaded.From(Folder.File(opened), options);
                    Assert.All(read.Markers, marker => Assert.InRange(marker.Sample, 0, read.Count - 1));
                });
                Assert.True(failure is null or BadInputException, $"Seed {seed}: {failure}");

                // PureHDF reserves what a damaged length asks for, before it finds the file too short.
                Assert.True(
                    damaged == "h5.set" || GC.GetAllocatedBytesForCurrentThread() - before < 32 << 20,
                    $"Seed {seed} allocated too much."
                );
            }
        });

    private static byte[] Damage(byte[] sound, Random random)
    {
        byte[] bytes = [.. sound];
        for (int edits = random.Next(1, 4); edits > 0 && bytes.Length > 0; edits--)
        {
            // Headers are at the start, and their fields are mostly aligned.
            int at =
                random.Next(random.Next(2) == 0 ? bytes.Length : Math.Min(bytes.Length, 1000))
                & (random.Next(2) == 0 ? ~3 : ~0);
            byte[] splice = random.Next(3) == 0 ? [(byte)random.Next(256)] : Splices[random.Next(Splices.Length)];
            bytes = random.Next(10) switch
            {
                0 => bytes[..at],
                1 => [.. bytes[..at], .. splice, .. bytes[at..]],
                2 => [.. bytes[..at], .. bytes.Skip(at + random.Next(1, 20))],
                _ => [.. bytes[..at], .. splice, .. bytes.Skip(at + splice.Length)],
            };
        }

        return bytes;
    }

    private void WriteSoundFiles()
    {
        var edf = new EdfFile([new("C3", 20, n => n), new("Status", 5, n => n % 3)], 3, 1, "EDF+D", r =>
            $"+{2 * r}||\0+{2 * r}.5~1|left|"
        );
        Save("a.edf", edf.ToBytes());
        Save("a.bdf", (edf with { IsBdf = true }).ToBytes());
        Save("sub-1_eeg.edf", edf.ToBytes());
        Save("sub-1_channels.tsv", "name\ttype\tunits\tstatus\nC3\tEEG\tuV\tgood\nStatus\tTRIG\tn/a\tgood\n");
        Save("a.gdf", GdfFile.Build(2.11, 20, (n, _) => (short)n, (3, 783), (9, 32766)));
        Save("b.gdf", GdfFile.Build(1.25, 20, (n, _) => (short)n, (3, 769)));
        Save("events.csv", "onset,duration,label\n0.01,0.02,left\n0.04,0,\"a,b\"\n");
        Save(
            "a.xdf",
            new XdfFile()
                .Stream(1, "A", "EEG", 5, "float32")
                .Stream(2, "M", "Markers", 0, "string")
                .Offset(1, 0, 0)
                .Samples(2, (1, "left"), (2, "right"))
                .Ramp(1, 40, n => n % 3 == 0 ? n / 5.0 : null)
                .Offset(1, 5, 0)
                .Footer(1)
                .ToBytes()
        );
        Save("a.set", MatBytes.File(false, ("EEG", new[] { MatBytes.DataSet((2, Ramp(20))) })));
        Save("z.set", MatBytes.File(true, MatBytes.DataSet((2, Ramp(20)))));
        Save("a.nedf", NedfFile.Build(12));
        Save("a.info", "EEG sampling rate: 500 Samples/second\nEEG units: nV\n\tChannel 1: C3\n");
        Save("a.easy", "1930\t0\t1700000000000\n386\t1\t1700000000002\n-1198\t0\t1700000000004\n");
        foreach (string name in (string[])["a_raw.fif", "a-epo.fif", "trials.mat", "bnci.mat", "h5.set"])
        {
            Save(name, File.ReadAllBytes(Fixture.PathOf(name)));
        }

        Save("b.dat", Bci2000File.Build("int16", 20, n => n / 5));
        foreach (string name in (string[])["a.vhdr", "a.csv"])
        {
            Recordings.Write(
                new MemoryRecording(
                    "x",
                    SignalInfo.Eeg(100, "C3", "C4"),
                    Ramp(24),
                    [new(2, "left"), new(2, "a|b"), new(5, Marker.GapLabel)]
                ),
                Folder.File(name)
            );
        }

        Save(
            "t.vhdr",
            "[Common Infos]\nDataFile=t.eeg\nDataFormat=ASCII\nDataOrientation=VECTORIZED\nDataPoints=3\nNumberOfChannels=2\nSamplingInterval=4000\nSkipColumns=1\nCh1=C3\nCh2=C4"
        );
        Save("t.eeg", "C3 1.5 2.5 3.5\nC4 4 5 6\n");
    }
}
