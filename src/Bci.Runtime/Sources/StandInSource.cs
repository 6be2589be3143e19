using Bci.Core;
using Bci.Runtime.Simulation;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Sources;

/// <summary>Delivers a stand-in's EEG in real time.</summary>
internal sealed class StandInSource(IStandIn standIn, string name) : IRehearsalSource
{
    private const double ChunkSeconds = 0.02;

    public string Name => name;

    public SignalInfo Signal => standIn.Signal;

    public IStandIn StandIn => standIn;

    /// <summary>The recordings that the stand-in is made of, if any.</summary>
    public IReadOnlyList<string> Paths { get; init; } = [];

    public void Run(ISignalSink sink, CancellationToken cancellation)
    {
        using var pacer = new Pacer();
        int chunkSamples = (int)Math.Ceiling(ChunkSeconds * Signal.SampleRateHz);
        float[] block = new float[chunkSamples * Signal.Channels.Count];
        double startSeconds = Clock.NowSeconds;
        for (long delivered = chunkSamples; ; delivered += chunkSamples)
        {
            standIn.Generate(block);
            double dueSeconds = startSeconds + (delivered / Signal.SampleRateHz);
            if (!pacer.SleepUntil(dueSeconds, cancellation))
            {
                return;
            }

            sink.Write(block, dueSeconds);
        }
    }

    public void Dispose() { }
}
