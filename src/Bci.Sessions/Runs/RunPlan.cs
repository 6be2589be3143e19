using Bci.Calibration;
using Bci.Core;
using Bci.Core.Control;
using Bci.Runtime;
using Bci.Runtime.Recording;
using Bci.Sessions.Protocols;

namespace Bci.Sessions.Runs;

/// <summary>One run with a live source: a signal check, a recording, or feedback; with or without cues.</summary>
internal sealed record RunPlan(string Title)
{
    public Model? Model { get; init; }

    /// <summary>The model's file, which the operator can have read again.</summary>
    public string? ModelPath { get; init; }

    /// <summary>Takes precedence over the settings.</summary>
    public Tuning Tuning { get; init; } = Tuning.None;

    public Protocol? Protocol { get; init; }

    /// <summary>
    /// In place of the model's or the protocol's. With a model they must be its classes in its order.
    /// </summary>
    public IReadOnlyList<ClassCue>? Classes { get; init; }

    /// <summary>
    /// By class name: the protocol's trials that were recorded before an interruption, and are not cued.
    /// </summary>
    public IReadOnlyDictionary<string, int> TrialsDone { get; init; } = new Dictionary<string, int>();

    /// <summary>Asked for once the source is there, so that a failed start leaves nothing behind.</summary>
    public Func<RecordingTarget>? Recording { get; init; }

    public string? DecisionsPath { get; init; }

    /// <summary>Null runs until the protocol ends or the operator stops.</summary>
    public double? Seconds { get; init; }

    /// <summary>Whether the operator ends it by going on.</summary>
    public bool IsCheck { get; init; }

    /// <summary>Of the order of the cues; new for each run if null.</summary>
    public int? Seed { get; init; }

    /// <summary>How to fit the model again between trials; null leaves it as it is.</summary>
    public CalibrationOptions? Refit { get; init; }

    /// <summary>Null unless an application cues the trials.</summary>
    public OutsideCues? Outside { get; init; }

    /// <summary>Whether the model is a placeholder that gives even odds until the first refit.</summary>
    public bool StartsBlank { get; init; }

    /// <summary>What the run cues: the protocol's trials without those that are done.</summary>
    public CuedClass[] Cued(IReadOnlyList<ClassCue> classes, int? restClass) =>
        Array.ConvertAll((Protocol ?? new Protocol()).Cued(classes, restClass), cued =>
            cued with
            {
                Trials = Math.Max(0, cued.Trials - TrialsDone.GetValueOrDefault(cued.Name)),
            }
        );

    public int TrialsLeft(IReadOnlyList<ClassCue> classes, int? restClass) =>
        Cued(classes, restClass).Sum(cued => cued.Trials);
}
