using System.Diagnostics;
using System.Runtime.InteropServices;
using Bci.Calibration;
using Bci.Calibration.Networks;
using Bci.Calibration.Pipelines;
using Bci.Calibration.Steps;
using Bci.Calibration.Training;
using Bci.Core;
using Bci.Core.Signals;
using Bci.Runtime;
using Bci.Runtime.Simulation;

namespace Bci.Bench;

/// <summary>
/// One hop, from samples in to probabilities out. Arguments: a folder, a pipeline, channels, the rate, and hops to
/// time.
/// </summary>
/// <remarks>It leaves model.onnx and signal.f32 in the folder, for the peer.</remarks>
internal static class HopBenchmark
{
    private const int UntimedHops = 64;
    private const int Rounds = 5;

    public static object Run(string[] args)
    {
        string folder = args[0];
        int channels = int.Parse(args[2], null);
        int rateHz = int.Parse(args[3], null);
        int hops = int.Parse(args[4], null);
        var subject = new SimulatedSubject(channels, rateHz, seed: 2);
        float[] signal = new float[(long)Math.Ceiling((UntimedHops + hops) * Hop.Seconds * rateHz) * channels];
        subject.Generate(signal);
        using Model model = Model.FromBytes(Calibrate(args[1], channels));
        File.WriteAllBytes(Path.Combine(folder, "model.onnx"), model.Bytes.Span);
        File.WriteAllBytes(Path.Combine(folder, "signal.f32"), MemoryMarshal.AsBytes(signal.AsSpan()));

        var last = new LastPrediction(model.CreateClassifier());
        Time(new BciDecoder(model.Description, last, subject.Signal), signal);

        // The runtime optimises hot code in the background within a session's first seconds; these passes give it that
        // time.
        for (int pass = 0; pass < 3; pass++)
        {
            Thread.Sleep(400);
            Time(model.CreateDecoder(subject.Signal), signal);
        }

        // The best round is the one that other processes disturbed least.
        double[][] rounds =
        [
            .. Enumerable.Range(0, Rounds).Select(_ => Time(model.CreateDecoder(subject.Signal), signal)),
        ];
        return new
        {
            P50 = rounds.Min(round => round[round.Length / 2]),
            P99 = rounds.Min(round => round[round.Length * 99 / 100]),
            Channels = subject.Signal.Channels.Select(channel => channel.Name),
            last.Features,
            last.Probabilities,
        };
    }

    // Only auto chooses channels, and a network trains for one epoch, since its weights do not change its speed.
    // No decision is a command, because a held command pauses adaptation and the peer has no decision rule.
    private static byte[] Calibrate(string name, int channels)
    {
        MemoryRecording recording = SimulatedSubject.Record(channels, 250, trialsPerClass: 6);
        var options = new CalibrationOptions([new("left", "left"), new("right", "right")])
        {
            CrossValidate = false,
            Threshold = 1,
        };
        Pipeline pipeline = Pipeline.Parse(name);
        var brief = new PipelineStep("brief", StepKind.Rule, "", TrainOneEpoch);
        TrainingSet data = TrainingSetReader.Read(
            [recording],
            options,
            all => name == "auto" ? pipeline.ChooseChannels(all) : all,
            [],
            default
        );
        return Calibrator
            .Fit(pipeline with { Steps = [.. pipeline.Steps, brief] }, data, options, new FitContext(), [])
            .ModelBytes.ToArray();
    }

    private static void TrainOneEpoch(PipelineDraft draft)
    {
        if (draft.Trainer is EegNetTrainer network)
        {
            draft.Trainer = network with { Training = network.Training with { MaxEpochs = 1 } };
        }
    }

    // Microseconds, sorted.
    private static double[] Time(BciDecoder decoder, ReadOnlySpan<float> signal)
    {
        List<double> times = new(1 << 14);
        long start = Stopwatch.GetTimestamp();
        while (decoder.TryDecode(ref signal, out _))
        {
            times.Add((Stopwatch.GetTimestamp() - start) * 1e6 / Stopwatch.Frequency);
            start = Stopwatch.GetTimestamp();
        }

        return [.. times.Skip(UntimedHops).Order()];
    }

    private sealed class LastPrediction(IClassifier inner) : IClassifier
    {
        public float[] Features { get; private set; } = [];

        public float[] Probabilities { get; private set; } = [];

        public void Predict(ReadOnlySpan<float> features, Span<float> probabilities)
        {
            inner.Predict(features, probabilities);
            Features = features.ToArray();
            Probabilities = probabilities.ToArray();
        }
    }
}
