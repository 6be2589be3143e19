using Bci.Core.Control;
using Bci.Runtime.Outputs;

namespace Bci.Runtime.Pipeline;

/// <summary>Where a pipeline's decisions go, and the times that it keeps.</summary>
public sealed record PipelineOptions
{
    private readonly double? _dwellMs;
    private readonly double? _refractoryMs;

    /// <summary>Each runs on a thread of its own. The caller disposes them after the run.</summary>
    public IReadOnlyList<IDecisionOutput> Outputs { get; init; } = [];

    /// <summary>A decision that takes longer counts as a deadline miss.</summary>
    public double BudgetMs { get; init; } = 10;

    /// <summary>After this long without samples the outputs get a stale decision.</summary>
    public double StaleAfterMs { get; init; } = 200;

    /// <summary>How long a class must stay active to become a command. Unless this is set, the model decides.</summary>
    public double DwellMs
    {
        get => _dwellMs ?? CommandTiming.Version1.DwellMs;
        init => _dwellMs = value;
    }

    /// <summary>How long after a command the next dwell may begin. Unless this is set, the model decides.</summary>
    public double RefractoryMs
    {
        get => _refractoryMs ?? CommandTiming.Version1.RefractoryMs;
        init => _refractoryMs = value;
    }

    /// <summary>A new .vhdr path, at which the run is recorded with the model and the decisions beside it.</summary>
    public string? RecordTo { get; init; }

    /// <summary>Corrects the classifier after each cued trial. The model's file stays, and replay repeats it.</summary>
    public bool Learn { get; init; }

    /// <summary>Gets each message for the operator, on a thread of its own. What it throws becomes a warning.</summary>
    public Action<string>? Notify { get; init; }

    /// <summary>If set, it gets the messages that are no warnings, in place of <see cref="Notify"/>.</summary>
    internal Action<string>? Inform { get; init; }

    /// <summary>The times that have been set.</summary>
    internal Tuning Timing() => new() { DwellMs = _dwellMs, RefractoryMs = _refractoryMs };
}
