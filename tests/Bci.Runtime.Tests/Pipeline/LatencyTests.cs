using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using System.Runtime.CompilerServices;
using Bci.Core;
using Bci.Runtime.Outputs;
using Bci.Runtime.Pipeline;
using Bci.Runtime.Sources;
using Bci.Runtime.Sources.Lsl;
using Bci.Runtime.Threading;
using Bci.Runtime.Timing;
using static Bci.Testing.LiveFixtures;

namespace Bci.Runtime.Tests.Pipeline;

public class LatencyTests
{
    [Theory]
    [InlineData(double.PositiveInfinity, 500), InlineData(20, 1), InlineData(20, 100)]
    public void Steps_AnyPaceOrBlock_AddUpToTheLatency(double speed, int chunkSamples)
    {
        using var recording = new MemoryRecording("steps", Signal, LeftHand(6), []);
        using var rig = new Rig(() => new RecordingSource(recording, speed, chunkSamples));
        rig.Pipeline.Wait();

        Assert.All(rig.Events, e =>
            Assert.Equal(
                e.LatencyMs,
                Enumerable.Range(0, StepTimes.Names.Count).Sum(step => e.Steps[step]),
                tolerance: 1e-6
            )
        );
        Assert.Equal(0, rig.Events.First().Steps.ClassifierMs);
        Assert.True(rig.Events.Last().Steps is { FrontEndMs: > 0, ClassifierMs: > 0 });
    }

    [Fact]
    public void Intake_SingleSamples_WakesTheDecoderJustBeforeAHopCompletes()
    {
        var run = new RunContext("", Signal, new(), new Notices(null), new EventInbox(null, RateHz), null, default);
        run.Pace.BeginReplay(flatOut: true);
        var intake = new Intake(run);
        AutoResetEvent posted = Fields<Piece>.Posted(intake.Pieces);
        Fields<Piece>.ReaderAsleep(intake.Pieces) = 1;
        intake.WakeAt(4);

        Assert.Equal(
            [false, false, true],
            Enumerable
                .Range(0, 3)
                .Select(_ =>
                {
                    intake.Write(new float[Channels]);
                    return posted.WaitOne(0);
                })
        );
    }

    [Theory]
    [InlineData(1, 60, -0.001, 0.02), InlineData(1, 16, -0.001, 0.01)]
    // Near the hop; chunks; a backlog; a fast playback.
    [InlineData(1, 5, 0, 0), InlineData(10, 60, 0, 0), InlineData(1, 60, -3, 0), InlineData(1, 60, 0.5, 0)]
    public void NapEnd_OnlyInATrickle_AndBeforeTheHopCanEnd(
        int pulled,
        int toDecision,
        double stampSeconds,
        double napSeconds
    ) =>
        Assert.Equal(
            napSeconds,
            Math.Max(0, LslSource.NapEnd(1000, pulled, toDecision, 100 + stampSeconds, 100) - 100),
            tolerance: 1e-9
        );

    [Fact]
    public void Metrics_WithAListener_MatchTheSummaryAndAllocateNothingOnTheDecoder()
    {
        var counts = new ConcurrentDictionary<string, long>();
        var latencies = new ConcurrentQueue<double>();
        using var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, _) =>
        {
            if (
                instrument.Meter is { Name: "Bci.Runtime", Tags: { } tags }
                && tags.Single().Value is "'metered'"
                && instrument.Name != "bci.step"
            )
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        listener.SetMeasurementEventCallback<long>((instrument, value, _, _) => counts[instrument.Name] = value);
        listener.SetMeasurementEventCallback<double>((_, value, _, _) => latencies.Enqueue(value));
        listener.Start();

        using var recording = new MemoryRecording("metered", Signal, LeftHand(30), []);
        using var rig = new Rig(() =>
            new RecordingSource(recording, double.PositiveInfinity) { Faults = new(DropoutMs: 500) }
        );
        RunSummary summary = rig.Pipeline.Wait();
        listener.RecordObservableInstruments();

        Assert.Equal(
            (30 * RateHz, 3 * RateHz / 2, summary.Decisions),
            (counts["bci.samples"], counts["bci.dropped_samples"], counts["bci.decisions"])
        );
        Assert.Equal(rig.Events.Where(e => e.IsTimed).Select(e => e.LatencyMs), latencies);
        Assert.Equal(0, summary.AllocatedBytesPerHop);
    }

    [Fact]
    public void Lateness_Bursts_ReleaseEachHeldBlockAtOneMoment()
    {
        Func<double, double> lateness = new LinkFaults(BurstMs: 300, PeriodSeconds: 5, Seed: 3).Lateness(speed: 1);
        double[] releases =
        [
            .. Enumerable
                .Range(1, 2000)
                .Select(block => (Due: block / 100.0, Late: lateness(block / 100.0)))
                .Where(block => block.Late > 0)
                .Select(block => Math.Round(block.Due + block.Late, 6)),
        ];

        Assert.Equal([30, 30, 30, 30], releases.CountBy(moment => moment).Select(burst => burst.Value));
    }

    [Theory]
    [InlineData(1L << 31), InlineData(1L << 32)]
    public void Run_CountersCrossAPowerOfTwo_DecidesAndLogsAsBelowIt(long edge)
    {
        using var folder = new TempFolder();
        long first = edge - (4 * RateHz);
        string[] low = Log(first: 1, folder.File("low.csv"));
        string[] high = Log(first, folder.File("high.csv"));

        Assert.Contains(high, row =>
            long.Parse(row.Split(',')[0], null) > edge && row.Contains(",active,left,", StringComparison.Ordinal)
        );
        Assert.Equal(
            low.Select(row => row.Split(',', 2))
                .Select(cells => $"{long.Parse(cells[0], null) - 1 + first},{cells[1]}"),
            high
        );

        static string[] Log(long first, string path)
        {
            using var recording = new MemoryRecording("late", Signal, LeftHand(8), []);
            using var log = new DecisionLog(path, ["left", "right"]);
            using var rig = new Rig(
                () => new StartingAt(first, new RecordingSource(recording, speed: 8)),
                options => options with { RecordTo = null, Outputs = [log], StaleAfterMs = 60_000 }
            );
            RunSummary summary = rig.Pipeline.Wait();
            log.Dispose();

            Assert.Equal((first + (8 * RateHz), first), (summary.Samples, summary.DroppedSamples));
            Assert.True(summary.Commands > 2);
            return
            [
                .. Decisions(path)
                    .Where(row => char.IsDigit(row[0]) && !row.Contains(",stale,", StringComparison.Ordinal)),
            ];
        }
    }

    /// <summary>Sets the pipeline's count, as if that many samples had found the decoder's queue full.</summary>
    private sealed class StartingAt(long first, ISignalSource source) : ISignalSource
    {
        public string Name => source.Name;

        public SignalInfo Signal => source.Signal;

        public void Run(ISignalSink sink, CancellationToken cancellation)
        {
            SampleCount((Intake)sink) = first;
            source.Run(sink, cancellation);
        }

        public void Dispose() => source.Dispose();

        [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_sampleCount")]
        private static extern ref long SampleCount(Intake intake);
    }

    private static class Fields<T>
    {
        [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_posted")]
        public static extern ref AutoResetEvent Posted(Mailbox<T> mailbox);

        [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_readerAsleep")]
        public static extern ref int ReaderAsleep(Mailbox<T> mailbox);
    }
}
