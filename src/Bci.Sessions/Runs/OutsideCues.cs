using Bci.Calibration;

namespace Bci.Sessions.Runs;

/// <summary>Lets an application lead a run: it cues the trials, by requests or by markers.</summary>
/// <param name="Options">The classes with the application's cues, and how to train on them.</param>
internal sealed record OutsideCues(CalibrationOptions Options)
{
    /// <summary>The marker by which an application takes its last trial back.</summary>
    public const string DiscardLabel = "bci:discard";

    /// <summary>The marker by which it asks for training. A run without a model ends at it.</summary>
    public const string TrainLabel = "bci:train";

    /// <summary>The run ends when each class has this many trials; null goes on.</summary>
    public int? TrialsPerClass { get; init; }

    /// <summary>Receives the share of a training that is done.</summary>
    public IProgress<double>? Progress { get; init; }

    /// <summary>Called with each model that has been trained, on the thread that trained it.</summary>
    public Action<CalibrationResult>? Trained { get; init; }
}
