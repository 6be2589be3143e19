using System.Diagnostics.CodeAnalysis;
using System.Text.Json.Nodes;
using Bci.Sessions;

namespace Bci.Server.Work;

internal enum ActivityKind
{
    /// <summary>The signal is checked and shown, and nothing is kept.</summary>
    Watching,
    Recording,
    Decoding,

    /// <summary>An application cues the trials.</summary>
    Training,
    Calibrating,
    Session,

    /// <summary>Another amplifier or participant is being picked.</summary>
    Changing,
}

/// <summary>What an activity has to say when it has ended.</summary>
internal sealed record Summary(string Text, JsonObject? Figures = null)
{
    /// <summary>Whether the operator ended it.</summary>
    public bool WasQuit { get; init; }

    /// <summary>Why it lost data or ended early, if it did.</summary>
    public string? Failure { get; init; }
}

/// <summary>One piece of work for the session's thread.</summary>
[SuppressMessage("Design", "CA1001", Justification = "A token source without a timer holds nothing to release.")]
internal sealed class Activity(ActivityKind kind, string title, Func<Session, Activity, Summary> work)
    : IProgress<double>
{
    private static long _count;

    private readonly CancellationTokenSource _stop = new();
    private double _progress = double.NaN;

    public long Number { get; } = Interlocked.Increment(ref _count);

    public ActivityKind Kind => kind;

    /// <summary>As the API has it.</summary>
    public string KindName => kind.ToString().ToLowerInvariant();

    public string Title => title;

    /// <summary>Whether the service does it by itself while nothing is asked for. It gives way to any other.</summary>
    public bool IsStanding { get; init; }

    /// <summary>The share of a calibration that is done; NaN before one has begun.</summary>
    public double Progress => Volatile.Read(ref _progress);

    public CancellationToken Stop => _stop.Token;

    /// <summary>Completes once it is under way or done, and fails if it was refused before that.</summary>
    public TaskCompletionSource Started { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public TaskCompletionSource Ended { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public Summary Do(Session session) => work(session, this);

    public void Cancel() => _stop.Cancel();

    public void Report(double value) => Volatile.Write(ref _progress, value);
}
