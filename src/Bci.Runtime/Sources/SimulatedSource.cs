using Bci.Core;
using Bci.Runtime.Simulation;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Sources;

/// <summary>Delivers a simulated subject's EEG in real time.</summary>
public sealed class SimulatedSource(SimulatedSubject subject) : ISignalSource
{
    private const double ChunkSeconds = 0.02;

    public string Name => "The simulated subject";

    public SignalInfo Signal => subject.Signal;

    public SimulatedSubject Subject => subject;

    public void Run(ISignalSink sink, CancellationToken cancellation)
    {
        using var pacer = new Pacer();
        int chunkSamples = (int)Math.Ceiling(ChunkSeconds * Signal.SampleRateHz);
        float[] block = new float[chunkSamples * Signal.Channels.Count];
        double start = Clock.NowSeconds;
        for (long delivered = chunkSamples; ; delivered += chunkSamples)
        {
            subject.Generate(block);
            double due = start + (delivered / Signal.SampleRateHz);
            if (!pacer.SleepUntil(due, cancellation))
            {
                return;
            }

            sink.Write(block, due);
        }
    }

    public void Dispose() { }

    /// <summary>Opens "sim:" or "sim:channels=64,rate=1000,seed=1". Without a seed every run differs, as a person's would.</summary>
    internal static SimulatedSource Open(string address)
    {
        var fields = new AddressFields("sim", address, ["channels", "rate", "seed"]);
        return new SimulatedSource(
            new SimulatedSubject(
                (int)(fields.Number("channels", 1, 1024) ?? 16),
                fields.Number("rate", 100, 50_000) ?? 250,
                (int)(fields.Number("seed", 0, int.MaxValue) ?? Random.Shared.Next())
            )
        );
    }
}
