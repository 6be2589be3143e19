using System.Text.Json.Nodes;
using Bci.Core.Control;

namespace Bci.Server.Contract;

/// <summary>All that the service is doing at this moment.</summary>
/// <param name="Version">Of bci.</param>
/// <param name="Started">When the service started. A change tells a client of a restart.</param>
/// <param name="Participant">Whose signal it is; null until one is picked.</param>
/// <param name="Armed">Whether commands may be sent. A pause or a break holds them even so.</param>
/// <param name="HasWindow">Whether there is a window in which the person sees a protocol's cues.</param>
/// <param name="Clients">The number of WebSocket clients.</param>
/// <param name="Model">Null unless a model is decoding.</param>
/// <param name="Tuning">Null unless a model is decoding.</param>
/// <param name="Training">Null unless an application cues the trials.</param>
/// <param name="Last">How the last run, session or calibration ended.</param>
internal sealed record ServiceStatus(
    string Version,
    DateTimeOffset Started,
    AmplifierStatus Amplifier,
    string? Participant,
    bool Armed,
    bool HasWindow,
    int Clients,
    ActivityStatus Activity,
    ModelStatus? Model,
    TuningStatus? Tuning,
    TrainingStatus? Training,
    IReadOnlyList<OutputStatus> Devices,
    ActivityResult? Last
);

/// <summary>The source of the signal.</summary>
/// <param name="Source">Its address.</param>
/// <param name="State">waiting, flowing, lost, or unused while the service needs no signal.</param>
/// <param name="Detail">The rate of the signal, or why there is none.</param>
/// <param name="Banner">Says so if nobody is wearing the cap; otherwise empty.</param>
internal sealed record AmplifierStatus(string Source, string? Cap, string State, string Detail, string Banner);

/// <summary>What is running.</summary>
/// <param name="Number">Rises with each activity.</param>
/// <param name="Kind">watching, recording, decoding, training, calibrating, session or changing.</param>
/// <param name="Message">What the person is told, or the question.</param>
/// <param name="Question">go-on or offer while an answer is awaited: continue, decline an offer, or stop.</param>
/// <param name="Progress">The share of a calibration that is done, from 0 to 1.</param>
/// <param name="Position">The time and the trial, in words.</param>
/// <param name="Level">Null unless the difficulty follows the person.</param>
/// <param name="Obstacle">Why the feedback stands still; empty while it moves.</param>
/// <param name="Warning">The run's latest fault, unless that has ended.</param>
/// <param name="CanImagine">Whether a stand-in makes the signal, which can be told what to imagine.</param>
internal sealed record ActivityStatus(
    long Number,
    string Kind,
    string Title,
    string Message,
    string? Question,
    double? Progress,
    bool Paused,
    bool CanPause,
    bool CanImagine,
    PhaseStatus Phase,
    string Position,
    string Score,
    int? Level,
    string Obstacle,
    string Warning,
    double? LatencyP99Ms,
    double BudgetMs,
    string Recording,
    bool RecordingHasFailed
);

/// <summary>Where a run stands.</summary>
/// <param name="Name">
/// free, lead-in, fixation, cue, imagery, rest, break, paused, no-signal, eyes-open or eyes-closed.
/// </param>
/// <param name="Cue">The class that is to be imagined now.</param>
/// <param name="Outcome">Of the trial that has just ended.</param>
internal sealed record PhaseStatus(string Name, string? Cue, OutcomeStatus? Outcome);

/// <summary>How a trial went.</summary>
/// <param name="Kind">hit, wrong, timeout, quiet, false, restless or spoiled.</param>
/// <param name="Text">For the person.</param>
internal sealed record OutcomeStatus(string Kind, string Cue, bool Good, string Text);

/// <summary>The model that is decoding.</summary>
/// <param name="Curve">Hits against false activations, by rising sensitivity; empty if the model has none.</param>
internal sealed record ModelStatus(
    string Pipeline,
    IReadOnlyList<string> Classes,
    string? RestClass,
    IReadOnlyList<string> Channels,
    Verdict? Verdict,
    IReadOnlyList<CurvePoint> Curve
);

/// <summary>One setting of the thresholds, and how it did on trials that the model had not seen.</summary>
/// <param name="Allowed">The value of falseActivationsPerMinute that picks this point.</param>
/// <param name="FalseActivationsPerMinute">As measured; null if calibration had no rest.</param>
internal sealed record CurvePoint(
    double Allowed,
    double HitRate,
    double WrongCommandRate,
    double? FalseActivationsPerMinute
);

/// <summary>How well a model did in calibration.</summary>
/// <param name="Chance">The accuracy that guessing stays under 95% of the time.</param>
/// <param name="Low">The lower end of the accuracy's 95% interval.</param>
/// <param name="High">Its upper end.</param>
internal sealed record Verdict(
    bool Usable,
    int Trials,
    double Accuracy,
    double Low,
    double High,
    double Chance,
    string Text
);

/// <summary>How commands are made at present.</summary>
/// <param name="Thresholds">Each class's probability, where one applies.</param>
/// <param name="FalseActivationsPerMinute">Where the thresholds lie on the curve; null if they lie off it.</param>
/// <param name="Changes">What has been tuned, in words.</param>
/// <param name="Blinded">True in both arms of a blinded trial. Then only channels can be tuned.</param>
internal sealed record TuningStatus(
    ControlMode Control,
    CommandLimit Commands,
    IReadOnlyDictionary<string, double> Thresholds,
    double? FalseActivationsPerMinute,
    IReadOnlyDictionary<string, int> Sensitivity,
    IReadOnlyDictionary<string, int> Bias,
    double SmoothingSeconds,
    IReadOnlyList<string> DroppedChannels,
    string Changes,
    bool Blinded
);

/// <summary>A run whose trials an application cues.</summary>
/// <param name="Kept">The number of trials of each class that count.</param>
/// <param name="Trial">The running trial, or else the last.</param>
/// <param name="Result">Of the last training that has ended.</param>
internal sealed record TrainingStatus(
    IReadOnlyDictionary<string, int> Kept,
    TrialStatus? Trial,
    bool IsTraining,
    TrainingResult? Result
);

/// <summary>A trial that an application has cued.</summary>
/// <param name="State">running, kept, discarded, or void if the signal broke off in it.</param>
internal sealed record TrialStatus(int Number, string Class, string State, OutcomeStatus? Outcome);

/// <summary>What came of a training.</summary>
/// <param name="Round">Counts the trainings of the run from 1.</param>
/// <param name="Verdict">Null if the training failed.</param>
/// <param name="InUse">Whether the new model has taken over.</param>
/// <param name="Control">The control that suits this model.</param>
/// <param name="Advice">What this person can use today, or why the training failed.</param>
internal sealed record TrainingResult(
    int Round,
    Verdict? Verdict,
    bool InUse,
    ControlMode? Control,
    string Advice,
    IReadOnlyList<string> Warnings
);

/// <summary>A device that commands drive.</summary>
/// <param name="Problem">Empty while it works.</param>
internal sealed record OutputStatus(string Name, string Kind, bool IsOn, string Problem);

/// <summary>How an activity ended.</summary>
/// <param name="Number">That of its activity.</param>
/// <param name="Text">Its summary, as the command line prints it.</param>
/// <param name="Error">Why it failed, if it did.</param>
/// <param name="Figures">Its summary, as the command line gives it with --json.</param>
internal sealed record ActivityResult(
    long Number,
    string Kind,
    string Title,
    DateTimeOffset Ended,
    string Text,
    string? Error,
    JsonObject? Figures
);

/// <summary>Something that the service has told the operator.</summary>
/// <param name="Number">Rises by one with each message.</param>
internal sealed record Message(long Number, DateTimeOffset Time, string Text, bool IsWarning);

/// <summary>The state of the last seconds of every EEG channel.</summary>
/// <param name="Impedances">Each electrode's last value, where the amplifier sends them.</param>
internal sealed record SignalQuality(
    bool Ok,
    string Summary,
    IReadOnlyList<ChannelQuality> Channels,
    IReadOnlyList<Impedance> Impedances
);

/// <summary>One electrode's impedance, with its place as a channel has it.</summary>
internal sealed record Impedance(string Name, double KiloOhms, float? X, float? Y);

/// <summary>One channel's state.</summary>
/// <param name="X">On a head seen from above, with the equator at 1 and the right ear at +1.</param>
/// <param name="Y">Likewise, with the nose at +1.</param>
/// <param name="Spectrum">In µV²/Hz, from 0 in steps of 1 Hz.</param>
internal sealed record ChannelQuality(
    string Name,
    bool Ok,
    string Reason,
    float? X,
    float? Y,
    IReadOnlyList<float> Spectrum
);
