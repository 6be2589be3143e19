using Bci.Core;

namespace Bci.Runtime.Sources;

/// <summary>
/// Something that delivers a live signal: an amplifier, a file or a simulation. It is connected once built.
/// </summary>
public interface ISignalSource : IDisposable
{
    /// <summary>What messages call it, such as "Stream 'BrainAmp'".</summary>
    string Name { get; }

    SignalInfo Signal { get; }

    /// <summary>
    /// Delivers to <paramref name="sink"/> until the signal ends or <paramref name="cancellation"/> is requested.
    /// Called once, on a thread of its own.
    /// </summary>
    void Run(ISignalSink sink, CancellationToken cancellation);
}

/// <summary>
/// Takes what a source delivers. Only <see cref="Tell"/> may be called from another thread than the source's.
/// </summary>
public interface ISignalSink
{
    /// <summary>The number of samples written so far, which is the index of the next one.</summary>
    long SampleCount { get; }

    /// <summary>
    /// The least number of samples that the next decision still needs, so a source may sleep until they are due.
    /// Zero or less if that is unknown.
    /// </summary>
    long SamplesToDecision => 0;

    /// <summary>Says, before the first sample, that a recording is being played, so that its run is repeated.</summary>
    /// <remarks>A sink that wraps another should pass it on.</remarks>
    void BeginReplay(Replay replay) { }

    /// <param name="samples">Whole samples: [sample, channel], µV.</param>
    /// <param name="dueSeconds">
    /// When a paced source should have delivered them, on <see cref="Timing.Clock"/>. Latency counts from then.
    /// </param>
    /// <param name="sampledSeconds">When the last of them was measured, if the device says so.</param>
    void Write(ReadOnlySpan<float> samples, double? dueSeconds = null, double? sampledSeconds = null);

    /// <summary>Reports an event, before or after the sample that it marks.</summary>
    void Mark(Marker marker);

    /// <summary>Reports that the next sample does not follow the last one.</summary>
    void Gap(double lostSeconds = double.PositiveInfinity);

    /// <summary>While the signal is in doubt it is recorded and decoded, but gives no command.</summary>
    void Doubt(bool inDoubt);

    /// <summary>Tells the operator about a fault.</summary>
    void Tell(string message);
}
