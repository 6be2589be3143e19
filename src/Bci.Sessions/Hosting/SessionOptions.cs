using Bci.Core;
using Bci.Runtime.Outputs;
using Bci.Runtime.Sources;

namespace Bci.Sessions.Hosting;

/// <summary>The surroundings of a session.</summary>
internal sealed record SessionOptions
{
    /// <summary>Times the cues. Its timestamps must be on the clock by which the source dates its samples.</summary>
    public TimeProvider Time { get; init; } = TimeProvider.System;

    /// <summary>Runs what must not hold up the cues, such as a refit.</summary>
    public TaskScheduler Background { get; init; } = TaskScheduler.Default;

    /// <summary>Whether somebody watches, and can answer questions.</summary>
    public bool HasOperator { get; init; }

    /// <summary>Whether a screen reports when it has shown each phase.</summary>
    public bool HasScreen { get; init; }

    /// <summary>What that screen measures, for each run's summary.</summary>
    public DisplayLatency? DisplayLatency { get; init; }

    public bool StartsArmed { get; init; } = true;

    /// <summary>Makes a further output for each run, which gets decisions as the network outputs do.</summary>
    public Func<ModelDescription, IDecisionOutput>? Observer { get; init; }

    /// <summary>In place of the source that the settings name.</summary>
    public Func<CancellationToken, ISignalSource>? OpenSource { get; init; }

    /// <summary>Stops the session as a request would.</summary>
    public CancellationToken Stop { get; init; }
}
