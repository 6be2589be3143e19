using Bci.Core;
using Bci.Formats.BrainVision;
using Bci.Runtime.Outputs;
using Bci.Runtime.Pipeline;
using Bci.Runtime.Recording;
using Bci.Runtime.Sources;
using Bci.Runtime.Timing;
using static Bci.Testing.LiveFixtures;

namespace Bci.Runtime.Tests.Pipeline;

public class LivePipelineTests
{
    [Fact]
    public void Run_EveryKindOfFault_IsRepeatedByAReplayAndLosesNoSample()
    {
        float[] signal = LeftHand(30);
        using var rig = new Rig(() =>
            new Scripted(sink =>
            {
                Write(sink, signal, 0, 5);
                sink.Mark(new Marker(900, "Gap")); // Somebody else's marker, not a break.
                Thread.Sleep(400);
                sink.Gap();
                Write(sink, signal, 5, 10);
                sink.Doubt(true);
                Write(sink, signal, 10, 13);
                sink.Doubt(false);
                sink.Write(Part(signal, 13, 15), dueSeconds: Clock.NowSeconds - 5);
                Write(sink, signal, 15, 22);
                sink.Write(Part(signal, 22, 30)); // More than the decoder's queue holds.
                Thread.Sleep(400);
            })
        );
        rig.Pipeline.Wait();
        (RunSummary summary, float[] samples, Marker[] markers) = rig.Finish();

        Assert.Equal(signal, samples);
        Assert.Equal([5 * RateHz], markers.Where(marker => marker.IsGap).Select(marker => marker.Sample));
        Assert.True(summary.DroppedSamples >= 2 * RateHz);
        Assert.Contains(rig.Decisions, d => d.State == DecisionState.Active && d.Sample < 10 * RateHz);
        Assert.DoesNotContain(rig.Decisions, d =>
            d.State == DecisionState.Active && d.Sample is > 10 * RateHz and <= 15 * RateHz
        );
        Assert.Contains(rig.Decisions, d => d.State == DecisionState.Stale && d.Sample == 13 * RateHz);
    }

    [Fact]
    public void Replay_LongerThanEveryQueue_AllocatesNothingAndDropsNothing()
    {
        using var recording = new MemoryRecording("long", Signal, LeftHand(300), []);
        using var rig = new Rig(() => new RecordingSource(recording, double.PositiveInfinity));
        RunSummary summary = rig.Pipeline.Wait();

        Assert.Equal((300 * 16, 0, 0), (rig.Events.Count, summary.DroppedSamples, summary.AllocatedBytesPerHop));
        Assert.Equal(300 * RateHz * Channels, ReadAll(rig.Path).Samples.Length);
    }

    [Fact]
    public void Run_OutputsThatBlockOrThrow_HoldUpNoOtherOutput()
    {
        using var release = new ManualResetEventSlim();
        IDecisionOutput[] bad =
        [
            new Calling(release.Wait),
            new Calling(() => throw new InvalidOperationException("the robot fell over")),
        ];
        using var rig = new Rig(
            () => new Scripted(sink => Write(sink, LeftHand(4), 0, 4)),
            options => options with { Outputs = [.. bad, .. options.Outputs] }
        );
        Await(() => rig.Decisions.Any(d => d.Sample == 4 * RateHz), "the last decision while an output is blocked");
        release.Set();

        Assert.Contains("the robot fell over", rig.Pipeline.Wait().Failure);
    }

    [Fact]
    public void Run_DiskFills_IsToldWhileDecodingGoesOn()
    {
        using var folder = new TempFolder();
        var writer = new BrainVisionWriter("run.vhdr", Signal, Stream.Null, Stream.Null, new SmallDisk());
        var recorder = new SessionRecorder(
            new RecordingTarget(folder.File("run.vhdr")),
            Signal,
            model: null,
            create: path => path == folder.File("run.vhdr") ? writer : throw new IOException("No space left on device")
        );
        float[] signal = LeftHand(8);
        using var rig = new Rig(
            () =>
                new Scripted(sink =>
                {
                    Write(sink, signal, 0, 4);
                    Await(() => recorder.HasFailed, "the disk to fill");
                    Write(sink, signal, 4, 8);
                }),
            setup: new RunSetup { Recorder = recorder }
        );

        Assert.Contains("No space left", rig.Pipeline.Wait().Failure);
        Assert.Contains(rig.Told, message => message.Contains("decoding goes on", StringComparison.Ordinal));
        Assert.Equal(8 * RateHz, rig.Decisions.Last().Sample);
    }

    [Fact]
    public void Mark_WithTheTimeOfACue_LandsOnTheSampleMeasuredThen()
    {
        using var marked = new ManualResetEventSlim();
        using var rig = new Rig(() =>
            new Scripted(sink =>
            {
                sink.Write(new float[100 * Channels], sampledSeconds: 1000);
                marked.Wait();
                sink.Write(new float[100 * Channels], sampledSeconds: 1000.5);
            })
        );
        rig.Pipeline.Mark("late", 999.9);
        rig.Pipeline.Mark("early", 1000.25);
        marked.Set();
        rig.Pipeline.Wait();

        Assert.Equal(
            [new Marker(79, "late"), new Marker(149, "early")],
            rig.Finish().Markers.Where(marker => !marker.Label.StartsWith("bci:", StringComparison.Ordinal))
        );
    }

    [Fact]
    public void Backlog_AfterAPause_IsOldUntilCaughtUp_ButAfterALossIsFresh()
    {
        Backlog paused = new();
        Backlog lost = new();
        paused.Arrive(0, 0.1);
        lost.Arrive(0, 0.1);

        Assert.Equal(
            Enumerable.Range(1, 100).Select(i => Math.Round(10 - (0.1 * i), 1)),
            Enumerable.Range(0, 100).Select(_ => Math.Round(paused.Arrive(10, 0.1), 1))
        );
        Assert.Equal(0, Enumerable.Range(0, 5).Select(i => lost.Arrive(10 + (0.1 * i), 0.1)).ToArray()[^1]);
    }

    private static ReadOnlySpan<float> Part(float[] signal, double from, double to) =>
        signal.AsSpan((int)(from * RateHz * Channels)..(int)(to * RateHz * Channels));

    /// <summary>Half a second at a time, slowly enough for a decoder on a busy machine.</summary>
    private static void Write(ISignalSink sink, float[] signal, double from, double to)
    {
        for (; from < to; from += 0.5, Thread.Sleep(30))
        {
            sink.Write(Part(signal, from, from + 0.5));
        }
    }

    private sealed class Scripted(Action<ISignalSink> script) : ISignalSource
    {
        public string Name => "The script";

        public SignalInfo Signal => LiveFixtures.Signal;

        public void Run(ISignalSink sink, CancellationToken cancellation) => script(sink);

        public void Dispose() { }
    }

    private sealed class Calling(Action action) : IDecisionOutput
    {
        public void Publish(in DecisionEvent decision) => action();
    }

    private sealed class SmallDisk : MemoryStream
    {
        public override void Write(ReadOnlySpan<byte> buffer) =>
            base.Write(Length + buffer.Length < 10_000 ? buffer : throw new IOException("No space left on device"));
    }
}
