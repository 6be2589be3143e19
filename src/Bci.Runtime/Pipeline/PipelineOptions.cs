using Bci.Runtime.Learning;
using Bci.Runtime.Outputs;
using Bci.Runtime.Quality;
using Bci.Runtime.Recording;

namespace Bci.Runtime.Pipeline;

/// <summary>Where a pipeline's decisions go, and the times that it keeps.</summary>
public sealed record PipelineOptions
{
    /// <summary>Each runs on a thread of its own. The caller disposes them after the run.</summary>
    public IReadOnlyList<IDecisionOutput> Outputs { get; init; } = [];

    /// <summary>A decision that takes longer counts as a deadline miss.</summary>
    public double BudgetMs { get; init; } = 10;

    /// <summary>After this long without samples the outputs get a stale decision.</summary>
    public double StaleAfterMs { get; init; } = 200;

    /// <summary>How long a class must stay active to become a command.</summary>
    public double DwellMs { get; init; } = 500;

    /// <summary>How long after a command the next dwell may begin.</summary>
    public double RefractoryMs { get; init; } = 1000;

    /// <summary>Records the run as BrainVision at this .vhdr path, with the model and the decisions beside it. It must not exist yet.</summary>
    public string? RecordTo { get; init; }

    /// <summary>Corrects the classifier after each cued trial. The model's file stays as it is, and a replay of the recording repeats each step.</summary>
    public bool Learn { get; init; }

    /// <summary>Gets each message for the operator, on a thread of its own.</summary>
    public Action<string>? Notify { get; init; }

    /// <summary>Takes the place of <see cref="RecordTo"/>, and is closed with the run.</summary>
    internal SessionRecorder? Recorder { get; init; }

    internal TrialLearner? Learner { get; init; }

    internal SignalHistory? History { get; init; }

    /// <summary>A recording brings its own stale moments, and can wait for the decoder.</summary>
    internal bool IsReplay { get; init; }
}
