using Bci.Core;
using Bci.Core.Control;
using Bci.Runtime.Events;
using Bci.Runtime.Outputs;
using Bci.Runtime.Simulation;
using Bci.Runtime.Sources;
using Bci.Runtime.Threading;

namespace Bci.Runtime.Pipeline;

/// <summary>Runs the live path on a spare decoder, so that no real hop waits for the compiler or allocates.</summary>
internal static class WarmUp
{
    private const int HalfSeconds = 16;
    private const int CueHalfSecond = 6;
    private const int FaultHalfSecond = 12;
    private const float FaultGain = 30;
    private const double NoiseMicrovolts = 5;

    public static void Run(Model model, SignalInfo signal)
    {
        var events = new EventInbox(cues: null, signal.SampleRateHz) { Script = [(1, PlainEvent.Stale)] };
        var run = new RunContext(
            "",
            signal,
            new PipelineOptions(),
            new Notices(null),
            events,
            null,
            CancellationToken.None
        );
        using var models = new RunModels(signal, "The signal", _ => { });
        BciDecoder decoder = models.Add(RunModels.First, model, learns: false).Decoder;
        var intake = new Intake(run);
        var dispatcher = new Dispatcher(budgetMs: 10, [new OutputThread(new NoOutput(), run)]);
        var loop = new DecoderLoop(run, models, intake, dispatcher);
        intake.BeginReplay(new Replay("", [], isFlatOut: true));
        loop.Begin();

        int channels = signal.Channels.Count;
        int halfValues = (int)Math.Ceiling(signal.SampleRateHz / 2) * channels;
        float[] block = new float[halfValues];
        var random = new Random(0);
        for (int half = 0; half < HalfSeconds; half++)
        {
            // A cued trial follows the first seconds, and then a channel goes bad.
            if (half == CueHalfSecond)
            {
                events.Tune(new Tuning { Control = ControlMode.Cued });
                events.Post(new BeginTrial(0, intake.SampleCount, long.MaxValue / 2));
            }

            FillWithNoise(block, random);
            if (half >= FaultHalfSecond)
            {
                Amplify(block, decoder.FrontEnd.InputIndices[0], channels);
            }

            int values = Math.Min(halfValues, intake.Samples.FreeSamples * channels);
            intake.Write(block.AsSpan(0, values));
            loop.Drain();
        }

        intake.Gap();
        intake.Write(block.AsSpan(0, channels));
        loop.Drain();
    }

    // Each block is new, since the decoder takes repeated samples for a frozen amplifier.
    private static void FillWithNoise(float[] block, Random random)
    {
        for (int i = 0; i < block.Length; i++)
        {
            block[i] = (float)(NoiseMicrovolts * SlowNoise.White(random));
        }
    }

    private static void Amplify(float[] block, int channel, int channels)
    {
        for (int i = channel; i < block.Length; i += channels)
        {
            block[i] *= FaultGain;
        }
    }

    private sealed class NoOutput : IDecisionOutput
    {
        public void Publish(in DecisionEvent decision) { }
    }
}
