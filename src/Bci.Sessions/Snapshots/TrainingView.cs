using Bci.Calibration;

namespace Bci.Sessions.Snapshots;

internal enum TrialState
{
    Running,

    /// <summary>It counts, which it does unless it is discarded.</summary>
    Kept,

    /// <summary>The application has taken it back.</summary>
    Discarded,

    /// <summary>The signal broke off in it.</summary>
    Void,
}

/// <summary>A trial that an application has cued.</summary>
/// <param name="Number">Counted from 1.</param>
internal sealed record TrialView(int Number, string ClassName, TrialState State)
{
    /// <summary>Null until the trial has ended, and while there is no model to judge it by.</summary>
    public TrialOutcome? Outcome { get; init; }
}

/// <summary>What came of one request to train.</summary>
/// <param name="Number">Counted from 1.</param>
internal sealed record TrainingRound(int Number)
{
    /// <summary>Null if the training failed.</summary>
    public CalibrationResult? Result { get; init; }

    /// <summary>Why it failed.</summary>
    public string? Problem { get; init; }

    /// <summary>Whether its model has taken over.</summary>
    public bool IsInUse { get; init; }
}

/// <summary>A run whose trials an application cues.</summary>
/// <param name="Rounds">The number of trainings that have been asked for.</param>
/// <param name="Latest">The last of them that has ended.</param>
internal sealed record TrainingView(IReadOnlyList<TrialView> Trials, int Rounds, TrainingRound? Latest)
{
    public bool IsTraining => Rounds > (Latest?.Number ?? 0);
}
