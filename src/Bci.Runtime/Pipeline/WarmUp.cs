using Bci.Core;
using Bci.Runtime.Simulation;
using Bci.Runtime.Sources;

namespace Bci.Runtime.Pipeline;

/// <summary>Runs the live path on a throw-away decoder, so that no real hop waits for the compiler or for a first allocation.</summary>
internal static class WarmUp
{
    private const int Seconds = 6;

    public static void Run(Model model, SignalInfo signal)
    {
        float[] second = new float[(int)Math.Ceiling(signal.SampleRateHz) * signal.Channels.Count];
        var random = new Random(0);
        foreach (ref float value in second.AsSpan())
        {
            value = (float)(5 * SlowNoise.White(random));
        }

        using var recording = new MemoryRecording("warm-up", signal, second, [new Marker(1, ControlLabels.Stale)]);
        var options = new PipelineOptions { IsReplay = true };
        var notices = new Notices(null);
        var intake = new Intake(signal, options, notices, flatOut: true, CancellationToken.None);
        var dispatcher = new Dispatcher(
            options,
            signal.SampleRateHz,
            [new OutputThread(new NoOutput(), flatOut: false, notices, CancellationToken.None)]
        );
        using var replay = new RecordingSource(recording, double.PositiveInfinity);
        var loop = new DecoderLoop(replay, model.CreateDecoder(signal), intake, dispatcher, options, notices);
        for (int i = 0; i < 2 * Seconds; i++)
        {
            int half = second.Length / signal.Channels.Count / 2 * signal.Channels.Count;
            intake.Write(
                second.AsSpan(i % 2 * half, Math.Min(half, intake.Samples.FreeSamples * signal.Channels.Count))
            );
            loop.Drain();
        }

        intake.Gap();
        intake.Write(second.AsSpan(0, signal.Channels.Count));
        intake.Finish();
        loop.Run();
    }

    private sealed class NoOutput : Outputs.IDecisionOutput
    {
        public void Publish(in Outputs.DecisionEvent decision) { }
    }
}
