using Bci.Calibration.Functional;
using Bci.Calibration.Storage;
using Bci.Core;

namespace Bci.Calibration.Tests.Storage;

public sealed class StorageTests : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("bci-scratch-");

    public void Dispose()
    {
        // Windows keeps a scratch file's name until its handle is closed.
        GC.Collect();
        GC.WaitForPendingFinalizers();
        _folder.Delete(recursive: true);
    }

    [Fact]
    public void Add_RowsOfAnyLengthFromManyThreads_ReadsEachBack()
    {
        var store = new RowStore(Scratch());
        float[][] rows = [.. Enumerable.Range(1, 300).Select(length => TestSignals.Noise(length, 1, seed: length))];
        var stored = new StoredRow[rows.Length];
        Parallel.For(0, rows.Length, i => stored[i] = store.Add(rows[i]));

        Assert.Equal(rows, stored.Select(row => row.Read()));
        Assert.NotSame(stored[7].Read(), stored[7].Read());
        Assert.Same(stored[7].Keep(), stored[7].Read());
        Assert.True(OperatingSystem.IsWindows() || _folder.GetFiles().Length == 0);
    }

    [Fact]
    public void TryCreate_MissingFolderOrTooLittleRoom_LeavesItToMemory()
    {
        Assert.Null(ScratchFile.TryCreate(Path.Combine(_folder.FullName, "missing"), values: 1));
        Assert.Null(ScratchFile.TryCreate(_folder.FullName, values: 1L << 58));
    }

    [Fact]
    public void Epoch_FromAFileBesideAGap_MirrorsAtTheEndsOfItsStretch()
    {
        // Channel 1 counts the samples, and there is a gap before sample 10.
        float[] samples = [.. Enumerable.Range(0, 40).Select(i => i % 2 == 1 ? i / 2 : -1f)];
        LoadedRecording recording = InFile(samples, channels: 2, [new Marker(10, Marker.GapLabel)]);

        Assert.Equal([12, 11, 10, 11, 12, 13, 14, 15], recording.Epoch(11, 2, [1], margin: 3)!.Row(0));
        Assert.Equal([5, 6, 7, 8, 9, 8, 7], recording.Epoch(7, 3, [1], margin: 2)!.Row(0));
        Assert.Null(recording.Epoch(9, 2, [1]));
    }

    [Theory]
    [InlineData("fica"), InlineData("picard")]
    public void Subtract_InFiles_GivesTheSamplesThatMemoryGives(string method)
    {
        const int Channels = 8;
        float[] samples = [.. TestSignals.Noise(5000, Channels, seed: 1).Select(value => value * Math.Abs(value))];
        samples[2047 * Channels] = float.NaN;
        LoadedRecording before = InFile(samples, Channels, []);
        LoadedRecording after = InFile(samples, Channels, []);
        var options = new CleanOptions { Method = method, Remove = method == "fica" ? null : [1] };
        int[] channels = before.Locate(null);

        _ =
            method == "fica"
                ? FunctionalCleaning.Subtract(before, after, channels, options, new FitContext())
                : IcaCleaning.Subtract(before, after, channels, options, new FitContext());

        CleanResult inMemory = Cleaner.Clean(new MemoryRecording("x", before.Signal, samples, []), options);
        Assert.Equal(inMemory.After.ToArray(), after.ToArray());
        Assert.NotEqual(samples, after.ToArray());
    }

    private ScratchFile Scratch() => ScratchFile.TryCreate(_folder.FullName, values: 100_000)!;

    private LoadedRecording InFile(float[] samples, int channels, Marker[] markers)
    {
        var store = new SampleStore(Scratch(), samples.Length);
        store.Write(0, samples);
        string[] names = [.. Enumerable.Range(1, channels).Select(number => $"E{number}")];
        return new LoadedRecording("x", SignalInfo.Eeg(128, names), store, markers);
    }
}
