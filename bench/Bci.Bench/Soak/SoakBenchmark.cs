using System.Diagnostics;
using Bci.Core;
using Bci.Core.Models;
using Bci.Core.Scoring;
using Bci.Formats;
using Bci.Runtime;
using Bci.Runtime.Outputs;
using Bci.Runtime.Pipeline;
using Bci.Runtime.Sources;

namespace Bci.Bench.Soak;

/// <summary>
/// The live pipeline with a recording and every output. Arguments: a prepared folder, the rate, seconds of signal, and
/// paced, blocked or max.
/// </summary>
internal static class SoakBenchmark
{
    private const double BudgetMs = 10;

    public static object Run(string[] args)
    {
        string folder = args[0];
        double rateHz = double.Parse(args[1], null);
        double seconds = double.Parse(args[2], null);
        string mode = args[3];
        string output = Directory.CreateDirectory(Path.Combine(folder, "output")).FullName;
        string header = Path.Combine(output, "soak.vhdr");
        string stream = $"soak-{Environment.ProcessId}";
        using var run = new LoopedRun(folder, rateHz, seconds);
        using Model model = Model.Load(Path.Combine(folder, "model.onnx"));
        string[] classes = [.. model.Description.Classes.Select(c => c.Name)];
        using var witnesses = new Witnesses();
        using var lsl = new LslOutput(stream, classes);
        using var udp = new UdpOutput(witnesses.UdpTarget, classes);
        using var log = new DecisionLog(Path.Combine(output, "log.csv"), classes);
        var ends = new FirstAndLastLap(run);
        witnesses.Listen(stream);

        using var source = new RecordingSource(
            run,
            mode == "max" ? double.PositiveInfinity : 1,
            mode == "max" ? (int)rateHz : null
        );
        IDecisionOutput[] outputs =
            mode == "blocked" ? [new Blocked(), lsl, udp, log, ends] : [lsl, udp, log, ends, new InStepWith(witnesses)];
        using var pipeline = LivePipeline.Start(
            source,
            model,
            new PipelineOptions
            {
                Outputs = outputs,
                RecordTo = header,
                BudgetMs = BudgetMs,
            }
        );
        witnesses.Sleep(BudgetMs);

        // The resident size as each tenth of the signal ends.
        double[] megabytes = new double[10];
        while (!pipeline.WaitForEnd(1000, default))
        {
            megabytes
                .AsSpan((int)Math.Min(9, 10 * pipeline.SampleCount / run.SampleCount))
                .Fill(Environment.WorkingSet / 1e6);
        }

        RunSummary summary = pipeline.Stop();
        witnesses.Finish();
        using var self = Process.GetCurrentProcess();
        double peakMegabytes = self.PeakWorkingSet64 / 1e6;

        // JSON has no NaN or infinity, so this throws unless all that the adaptive stages hold is finite.
        _ = ModelJson.Write(pipeline.FirstDecoder!.Snapshot());
        long lostSamples = CountLost(header, new LoopedRun(folder, rateHz, seconds));
        long logged = File.ReadLines(Path.Combine(output, "log.csv")).LongCount() - 1;
        Directory.Delete(output, recursive: true);
        Scorecard[] laps = ends.Score(model.Description);
        return new
        {
            summary.Decisions,
            summary.LatencyMs,
            summary.DeadlineMisses,
            summary.DroppedSamples,
            summary.Failure,
            witnesses.SleeperMisses,
            witnesses.SleeperMaxMs,
            Received = new[] { witnesses.LslReceived, witnesses.UdpReceived, logged },
            lostSamples,
            megabytes,
            peakMegabytes,
            ends.NotFinite,
            WindowAccuracy = laps.Select(lap => lap.WindowAccuracy),

            // Accuracy may sit at 100% and hide a decay, which the probability of the cued class would show.
            CuedProbability = laps.Select(lap =>
                lap.Trials.Average(trial => Math.Exp(trial.MeanLogProbabilities[trial.Label]))
            ),
        };
    }

    /// <summary>The samples that the recording lacks or holds with another value.</summary>
    private static long CountLost(string header, LoopedRun expected)
    {
        using LoopedRun sent = expected;
        using IRecording stored = Recordings.Open(header);
        float[] ours = new float[1024 * LoopedRun.Channels];
        float[] theirs = new float[ours.Length];
        long lost = 0;
        for (int count; (count = sent.Read(ours)) > 0; )
        {
            int values = count * LoopedRun.Channels;
            bool isWhole =
                stored.Read(theirs) == count && ours.AsSpan(0, values).SequenceEqual(theirs.AsSpan(0, values));
            lost += isWhole ? 0 : count;
        }

        return lost;
    }

    private sealed class Blocked : IDecisionOutput
    {
        public void Publish(in DecisionEvent decision) => Thread.Sleep(Timeout.Infinite);

        public override string ToString() => "that blocks";
    }

    /// <summary>
    /// Holds a flat-out run back for the LSL client, whose backlog would otherwise fill liblsl's buffers and count as
    /// growth.
    /// </summary>
    private sealed class InStepWith(Witnesses witnesses) : IDecisionOutput
    {
        private const int MostBehind = 1000;
        private const int PatienceMs = 60_000;

        private long _published;

        public void Publish(in DecisionEvent decision)
        {
            _published++;
            for (int waitedMs = 0; _published - witnesses.LslReceived > MostBehind; waitedMs += 10)
            {
                if (waitedMs >= PatienceMs)
                {
                    throw new TimeoutException("The LSL client has stopped receiving.");
                }

                Thread.Sleep(10);
            }
        }
    }

    /// <summary>Keeps the decisions of the first and the last whole lap, which hold the same trials.</summary>
    private sealed class FirstAndLastLap(LoopedRun run) : IDecisionOutput
    {
        private readonly long _lastLap = Math.Max(0, (run.SampleCount / run.LapSamples) - 1);
        private readonly List<Decision> _first = new(8192);
        private readonly List<Decision> _last = new(8192);

        public bool KeepsHistory => true;

        public long NotFinite { get; private set; }

        public void Publish(in DecisionEvent decision)
        {
            Decision made = decision.Decision;
            NotFinite += float.IsFinite(made.Probabilities[0]) ? 0 : 1;
            long lap = made.Sample / run.LapSamples;
            if (lap == 0)
            {
                _first.Add(made);
            }
            else if (lap == _lastLap)
            {
                _last.Add(made);
            }
        }

        public Scorecard[] Score(ModelDescription model)
        {
            List<Decision>[] laps = [_first, _last];
            return [.. laps.Where(lap => lap.Count > 0).Select(lap => Score(model, lap))];
        }

        private Scorecard Score(ModelDescription model, List<Decision> lap)
        {
            var schedule = CueSchedule.From(
                run.Markers,
                run.Signal.SampleRateHz,
                run.SampleCount,
                model.Classes,
                restCue: null
            );
            var card = new Scorecard(model.Classes.Count);
            card.Add(run.Name, schedule, lap, model.WindowSeconds);
            return card;
        }
    }
}
