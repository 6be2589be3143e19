using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using Bci.Core;
using Bci.Formats.Bids;
using Bci.Formats.BrainVision;
using Bci.Runtime.Recording;
using Bci.Runtime.Threading;
using static Bci.Testing.LiveFixtures;

namespace Bci.Runtime.Tests.Recording;

public sealed class SessionRecorderTests : IDisposable
{
    private const int SecondValues = RateHz * Channels;

    private readonly TempFolder _folder = new();
    private readonly ConcurrentQueue<string> _told = new();
    private readonly Notices _notices;

    // No file may grow beyond this.
    private volatile int _mostBytes = int.MaxValue;

    public SessionRecorderTests()
    {
        _notices = new Notices(_told.Enqueue);
        _notices.Start();
    }

    [Fact]
    public void Bids_WhileTheRunGoesOn_HasTheEventsAndTheLengthInItsSidecars()
    {
        string path = new BidsName(_folder.File("set"), "01").NextRun().HeaderPath;
        string stem = BidsName.StemOf(path)!;
        using SessionRecorder recorder = Start(path);
        Await(() => File.Exists($"{stem}_events.tsv"), "the first sidecars");
        recorder.Write(LeftHand(2));
        recorder.Mark(300, "left");

        Await(() => ReadShared($"{stem}_events.tsv").Contains("\tleft\t300", StringComparison.Ordinal), "the event");
        Await(
            () => JsonNode.Parse(ReadShared($"{stem}_eeg.json"))!["RecordingDuration"]!.GetValue<double>() == 2,
            "2 s"
        );
    }

    [Fact]
    public void Bids_WithManyEvents_KeepsThemInTheMarkerFileAloneUntilTheEnd()
    {
        string path = new BidsName(_folder.File("set"), "01").NextRun().HeaderPath;
        var target = new RecordingTarget(path);
        Marker[] markers =
        [
            new(0, $"bci:bad:{Signal.Channels[0].Name}"),
            .. Enumerable.Range(1, 2 * RecordingPart.MostLiveEvents).Select(at => new Marker(at, $"a, b/{at % 7}")),
        ];
        using var recorder = new SessionRecorder(target, Signal, model: null);
        recorder.Start(_notices, new Pace());
        Await(() => File.Exists(target.EventsPath), "the first sidecars");
        recorder.Write(LeftHand(11));
        Array.ForEach(markers[..^1], marker => recorder.Mark(marker.Sample, marker.Label));
        Await(() => !File.Exists(target.EventsPath), "the table to go");

        // This is what a killed process would leave.
        recorder.Mark(markers[^1].Sample, markers[^1].Label);
        Await(() => ReadShared(target.MarkerPath).Contains($",{markers[^1].Sample + 1},"), "the last marker");
        Assert.Equal(markers, ReadAll(path).Markers);
        Assert.False(File.Exists(target.EventsPath));

        recorder.Dispose();
        Assert.Null(_notices.Failure);
        Assert.Equal(1 + markers.Length, File.ReadAllLines(target.EventsPath).Length);
        Assert.Equal(markers, ReadAll(path).Markers);
        Assert.Equal([Signal.Channels[0].Name], BidsChannels.BadBeside(path).Keys);
    }

    [Theory]
    [InlineData(false, "run-part2.vhdr"), InlineData(true, "sub-01_task-mi_run-2_eeg.vhdr")]
    public void Disk_FullForAMoment_LosesNothingOverTwoFiles(bool bids, string secondName)
    {
        float[] signal = LeftHand(6);
        string path = bids ? new BidsName(_folder.File("set"), "01").NextRun().HeaderPath : _folder.File("run.vhdr");
        using SessionRecorder recorder = Start(path);

        // 500 samples and a torn one.
        _mostBytes = (500 * Channels * sizeof(float)) + 5;
        recorder.Mark(100, "left");
        recorder.Mark(700, "right");
        recorder.Write(signal.AsSpan(0, 4 * SecondValues));
        Await(() => recorder.HasFailed, "the disk to fill");
        recorder.Mark(1000, "left");
        recorder.Write(signal.AsSpan(4 * SecondValues));
        _mostBytes = int.MaxValue;
        Await(() => !recorder.HasFailed, "the new file");
        recorder.Dispose();
        _notices.Finish();

        Assert.Equal([Path.GetFileName(path), secondName], recorder.Paths.Select(Path.GetFileName));
        (float[] first, Marker[] firstMarkers) = ReadAll(recorder.Paths[0]);
        (float[] second, Marker[] secondMarkers) = ReadAll(recorder.Paths[1]);
        Assert.Equal(signal, first.Concat(second));
        Assert.Equal(new Marker(100, "left"), firstMarkers[0]);
        Assert.Equal([new Marker(200, "right"), new Marker(500, "left")], secondMarkers);
        Assert.Contains($"The recording goes on in '{recorder.Paths[1]}'. No sample is missing before it.", _told);
    }

    [Fact]
    public void Disk_FullForLong_GoesOnWithTheNewestHalfMinuteAndTellsTheLoss()
    {
        float[] signal = LeftHand(50);
        using SessionRecorder recorder = Start(_folder.File("run.vhdr"));
        _mostBytes = 2 * SecondValues * sizeof(float);
        recorder.Mark(10 * RateHz, "lost");
        recorder.Mark(45 * RateHz, "kept");
        recorder.Write(signal);
        Await(() => recorder.HasFailed, "the disk to fill");
        Thread.Sleep(500);
        _mostBytes = int.MaxValue;
        recorder.Dispose();
        _notices.Finish();

        (float[] second, Marker[] markers) = ReadAll(recorder.Paths[1]);
        Assert.Equal(signal[(20 * SecondValues)..], second);
        Assert.Equal([new Marker(25 * RateHz, "kept")], markers);
        Assert.Contains(_told, message => message.EndsWith("18.0 s are missing before it.", StringComparison.Ordinal));
    }

    public void Dispose()
    {
        _notices.Finish();
        _folder.Dispose();
    }

    private static string ReadShared(string path)
    {
        using var reader = new StreamReader(
            File.Open(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete)
        );
        return reader.ReadToEnd();
    }

    private SessionRecorder Start(string path)
    {
        var recorder = new SessionRecorder(new RecordingTarget(path), Signal, model: null, create: Create);
        recorder.Start(_notices, new Pace());
        return recorder;
    }

    private BrainVisionWriter Create(string path)
    {
        if (_mostBytes < int.MaxValue)
        {
            throw new IOException("No space left on device");
        }

        string[] files = BrainVisionWriter.FilesOf(path);
        using FileStream header = File.Create(files[0]);
        return new BrainVisionWriter(path, Signal, header, File.Create(files[1]), new LimitedFile(files[2], this));
    }

    private sealed class LimitedFile(string path, SessionRecorderTests disk) : FileStream(path, FileMode.CreateNew)
    {
        public override void Write(byte[] buffer, int offset, int count)
        {
            int fitting = (int)Math.Clamp(disk._mostBytes - Position, 0, count);
            base.Write(buffer, offset, fitting);
            if (fitting < count)
            {
                throw new IOException("No space left on device");
            }
        }
    }
}
