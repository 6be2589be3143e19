using Bci.Calibration.Training;
using Bci.Core;
using Bci.Core.Scoring;

namespace Bci.Calibration;

/// <summary>What to calibrate.</summary>
/// <param name="Classes">
/// Their order fixes the class numbers. One class with a <see cref="RestCue"/> makes a switch. A class that is named
/// rest, relax, idle, nothing, baseline or neutral is never a command.
/// </param>
public sealed record CalibrationOptions(IReadOnlyList<ClassCue> Classes)
{
    /// <summary>Stages joined by "+", such as "orica+psd+lr".</summary>
    public string Pipeline { get; init; } = "auto";

    /// <summary>The marker that begins rest. Without it, thresholds are fitted on the scatter within trials.</summary>
    public string? RestCue { get; init; }

    /// <summary>The rate of false activations that the threshold is fitted to.</summary>
    public double FalseActivationsPerMinute { get; init; } = 2;

    /// <summary>The probability from which a class is a command; null fits it.</summary>
    public double? Threshold { get; init; }

    /// <summary>Null leaves the choice to the pipeline.</summary>
    public IReadOnlyList<string>? Channels { get; init; }

    /// <summary>The most components that an ICA stage keeps; null has them counted from the data.</summary>
    public int? Components { get; init; } = 24;

    /// <summary>Null leaves the choice to the pipeline.</summary>
    public double? WindowSeconds { get; init; }

    /// <summary>The band that the pipeline sees.</summary>
    public (double LowHz, double HighHz) Band { get; init; } = UsualBand;

    internal static (double LowHz, double HighHz) UsualBand => (7, 30);

    /// <summary>Null uses the average reference from 8 channels on, since fewer are often bipolar.</summary>
    public bool? AverageReference { get; init; }

    /// <summary>
    /// Recordings of earlier days or other people. Each is aligned, trained on at a low weight, and never scored.
    /// </summary>
    public IReadOnlyList<IRecording> Pool { get; init; } = [];

    /// <summary>The file of a model to refine instead of starting afresh. It sets channels and pipeline.</summary>
    public ReadOnlyMemory<byte> From { get; init; }

    /// <summary>Whether the default pipeline starts from the other people whose weights are built in.</summary>
    public bool UsePopulation { get; init; } = true;

    /// <summary>
    /// Runs the graph of <see cref="From"/>, as <c>Model.CreateClassifier</c> gives it. An imported network needs it:
    /// its weights stay, and its thresholds and verdict are fitted.
    /// </summary>
    public IClassifier? FromClassifier { get; init; }

    /// <summary>
    /// Recordings whose people the population prior must do without, besides those being calibrated on. A rehearsal
    /// needs it, since it cuts a person's recordings into pieces that are too short to be recognised.
    /// </summary>
    internal IReadOnlyList<Fingerprint> LeftOut { get; init; } = [];

    /// <summary>
    /// False gives every feature of the default pipeline the same prior, to measure what the others add.
    /// </summary>
    internal bool UseMotorPriors { get; init; } = true;

    /// <summary>True makes the default pipeline thin its windows as in a long calibration, to measure that.</summary>
    internal bool ThinsWindows { get; init; }

    internal ImagerySpan Span { get; init; } = ImagerySpan.Usual;

    /// <summary>False leaves the model without a verdict and with a fixed threshold, which suits studies.</summary>
    internal bool CrossValidate { get; init; } = true;

    /// <summary>Whether the verdict also scores the other controls that the recording would allow.</summary>
    internal bool Survey { get; init; } = true;

    /// <summary>Predictions made live, each before its trial was learned. If given, the verdict is theirs.</summary>
    internal Scorecard? LiveScores { get; init; }

    /// <summary>The class that stands for doing nothing, if there is one.</summary>
    internal int? RestClass
    {
        get
        {
            int index = Classes.ToList().FindIndex(known => MarkerLabels.NamesRest(known.Name));
            return index >= 0 ? index : null;
        }
    }

    /// <summary>For a switch, adds rest as the second class.</summary>
    internal CalibrationOptions WithRestClass() =>
        Classes.Count == 1 && RestCue is not null
            ? this with
            {
                Classes = [Classes[0], new ClassCue(MarkerLabels.Rest, RestCue)],
            }
            : this;
}
