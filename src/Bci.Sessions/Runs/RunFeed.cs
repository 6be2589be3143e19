using System.Collections.Concurrent;
using Bci.Core;
using Bci.Runtime.Outputs;
using Bci.Runtime.Pipeline;
using Bci.Runtime.Quality;

namespace Bci.Sessions.Runs;

/// <summary>
/// Carries a pipeline's decisions and markers to the session's thread, and its samples to who wants them.
/// </summary>
internal sealed class RunFeed(Action wake, SignalHistory? history, GrowingRecording? recording)
    : IDecisionOutput,
        ISignalListener
{
    public ConcurrentQueue<DecisionEvent> Decisions { get; } = new();

    public ConcurrentQueue<Marker> Markers { get; } = new();

    public bool KeepsHistory => true;

    public void Publish(in DecisionEvent decision)
    {
        Decisions.Enqueue(decision);
        wake();
    }

    public void OnSamples(ReadOnlySpan<float> samples)
    {
        history?.Write(samples);
        recording?.Append(samples);
    }

    public void OnMarker(Marker marker)
    {
        recording?.Append(marker);
        Markers.Enqueue(marker);
    }

    public override string ToString() => "to the session";
}
