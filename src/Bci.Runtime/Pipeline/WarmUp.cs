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
    private const int HalfSeconds = 12;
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
        models.Add(RunModels.First, model, learns: false);
        var intake = new Intake(run);
        var dispatcher = new Dispatcher(budgetMs: 10, [new OutputThread(new NoOutput(), run)]);
        var loop = new DecoderLoop(run, models, intake, dispatcher);
        intake.BeginReplay(new Replay("", [], isFlatOut: true));
        loop.Begin();

        int channels = signal.Channels.Count;
        int halfValues = (int)Math.Ceiling(signal.SampleRateHz / 2) * channels;
        float[] second = Noise(2 * halfValues);
        for (int half = 0; half < HalfSeconds; half++)
        {
            // The second half of the warm-up is a cued trial.
            if (half == HalfSeconds / 2)
            {
                events.Tune(new Tuning { Control = ControlMode.Cued });
                events.Post(new BeginTrial(0, intake.SampleCount, long.MaxValue / 2));
            }

            int values = Math.Min(halfValues, intake.Samples.FreeSamples * channels);
            intake.Write(second.AsSpan(half % 2 * halfValues, values));
            loop.Drain();
        }

        intake.Gap();
        intake.Write(second.AsSpan(0, channels));
        loop.Drain();
    }

    private static float[] Noise(int count)
    {
        var random = new Random(0);
        float[] noise = new float[count];
        for (int i = 0; i < count; i++)
        {
            noise[i] = (float)(NoiseMicrovolts * SlowNoise.White(random));
        }

        return noise;
    }

    private sealed class NoOutput : IDecisionOutput
    {
        public void Publish(in DecisionEvent decision) { }
    }
}
