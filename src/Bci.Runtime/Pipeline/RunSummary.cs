namespace Bci.Runtime.Pipeline;

/// <summary>What happened in a run.</summary>
public sealed record RunSummary
{
    public long Samples { get; init; }

    public long Decisions { get; init; }

    public long Commands { get; init; }

    public LatencySummary LatencyMs { get; init; }

    /// <summary>The parts of the latency, in the order of a hop.</summary>
    internal IReadOnlyList<(string Name, LatencySummary Ms)> StepsMs { get; init; } = [];

    public long DeadlineMisses { get; init; }

    /// <summary>Samples that were received and recorded, but skipped by the decoder.</summary>
    public long DroppedSamples { get; init; }

    public long Markers { get; init; }

    public long Gaps { get; init; }

    /// <summary>On the decoder thread.</summary>
    public double AllocatedBytesPerHop { get; init; }

    /// <summary>Of the whole process during the run. Each stops the decoder, whichever thread caused it.</summary>
    internal int GarbageCollections { get; init; }

    /// <summary>The sum of their pauses.</summary>
    internal double GarbagePauseMs { get; init; }

    /// <summary>Seconds of signal decoded per second of the decoder thread's work.</summary>
    public double RealTimeFactor { get; init; }

    /// <summary>
    /// The mean time from the device's timestamp to arrival; NaN if the source has no timestamps on this machine's
    /// clock.
    /// </summary>
    public double TransportMs { get; init; }

    /// <summary>The rate at which samples arrived; NaN in a very short run.</summary>
    public double MeasuredRateHz { get; init; }

    /// <summary>The headers of the further files in which the recording went on after a write had failed.</summary>
    public IReadOnlyList<string> RecordingContinuedIn { get; init; } = [];

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Why the source, the recording or an output ended early or lost data, if one did.</summary>
    public string? Failure { get; init; }
}
