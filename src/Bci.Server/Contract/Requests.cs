using Bci.Core.Control;

namespace Bci.Server.Contract;

/// <summary>Picks the amplifier.</summary>
/// <param name="Source">An address from /api/streams, rda:HOST:PORT or sim:.</param>
/// <param name="Cap">A layout's name, or the sites in order with commas. Null keeps the stream's labels.</param>
/// <param name="Markers">The LSL marker stream to take cues from, or "none". Null takes any.</param>
internal sealed record SourceChoice(string Source, string? Cap = null, string? Markers = null);

/// <summary>Picks the participant, who is enrolled if new.</summary>
/// <param name="Id">Letters and digits. Null ends the session and picks nobody.</param>
internal sealed record ParticipantChoice(string? Id);

/// <summary>Names a model.</summary>
/// <param name="Model">An id from /api/models, or "current" for the participant's.</param>
internal sealed record ModelChoice(string Model);

/// <summary>One run: a recording, or decoding; with or without cues.</summary>
/// <param name="Model">An id from /api/models, or "current". Null only records.</param>
/// <param name="Protocol">An id from /api/protocols. Null gives no cues.</param>
/// <param name="Record">False decodes without recording.</param>
/// <param name="Seconds">Null goes on until the protocol ends or the run is stopped.</param>
internal sealed record RunOrder(
    string? Model = null,
    string? Protocol = null,
    ControlMode? Control = null,
    bool Record = true,
    double? Seconds = null
);

/// <summary>A whole session of the picked participant: check, calibration, verdict and feedback runs.</summary>
/// <param name="Protocol">For calibration. Null takes the lab's.</param>
/// <param name="FeedbackProtocol">Null takes the lab's.</param>
/// <param name="Runs">The number of feedback runs. Null takes the lab's.</param>
/// <param name="Model">Leaves calibration out.</param>
/// <param name="Recalibrate">Calibrates anew, without trying the last model or taking up a stopped session.</param>
/// <param name="Classes">In place of the protocol's, such as the hand that a switch is for.</param>
/// <param name="Baseline">The protocol of a rest baseline, or "none". Null takes the lab's.</param>
internal sealed record SessionOrder(
    string? Protocol = null,
    string? FeedbackProtocol = null,
    int? Runs = null,
    string? Model = null,
    bool Recalibrate = false,
    IReadOnlyList<string>? Classes = null,
    string? Baseline = null
);

/// <summary>Trains a model for the picked participant on recordings in the data folder.</summary>
/// <param name="Recordings">Paths within the data folder, in order of time.</param>
/// <param name="Classes">One makes a switch. Null takes those of the protocol that made the first recording.</param>
/// <param name="Cues">Each class's marker, where it is not its name.</param>
/// <param name="Rest">The marker that begins rest. Null takes "rest" where that occurs.</param>
internal sealed record CalibrationOrder(
    IReadOnlyList<string> Recordings,
    IReadOnlyList<string>? Classes = null,
    IReadOnlyDictionary<string, string>? Cues = null,
    string? Rest = null,
    string Pipeline = "auto"
);

/// <summary>A run in which the application cues the trials.</summary>
/// <param name="Classes">One makes a switch.</param>
/// <param name="Cues">Each class's LSL marker, where it is not its name.</param>
/// <param name="Rest">The marker that begins rest.</param>
/// <param name="Model">Gives feedback until the first training. Null takes other people's, where that fits.</param>
internal sealed record TrainingOrder(
    IReadOnlyList<string> Classes,
    IReadOnlyDictionary<string, string>? Cues = null,
    string Rest = "rest",
    string? Model = null,
    ControlMode? Control = null,
    string Pipeline = "auto"
);

/// <summary>The application has just shown a cue.</summary>
/// <param name="Class">One of the run's, or "rest".</param>
/// <param name="Seconds">How long the person is to imagine, from 3.5 to 60. Null is 4.</param>
internal sealed record CueOrder(string Class, double? Seconds = null);

/// <summary>Changes how commands are made. What is left out stays as it is.</summary>
/// <param name="FalseActivationsPerMinute">Takes the thresholds from the model's curve.</param>
/// <param name="Threshold">One probability for all classes.</param>
/// <param name="Sensitivity">Steps from -20 to 20 for each named class; more gives more commands.</param>
/// <param name="Bias">Steps from -20 to 20 towards each named class.</param>
internal sealed record TuningChange(
    ControlMode? Control = null,
    CommandLimit? Commands = null,
    double? FalseActivationsPerMinute = null,
    double? Threshold = null,
    IReadOnlyDictionary<string, int>? Sensitivity = null,
    IReadOnlyDictionary<string, int>? Bias = null,
    double? SmoothingSeconds = null
);

/// <summary>Has the decoder draw a channel from the others, or takes it back.</summary>
internal sealed record ChannelChange(string Name, bool Dropped);

/// <summary>An event to note in the recording.</summary>
internal sealed record MarkerOrder(string Label);

/// <summary>Tells a stand-in what to imagine.</summary>
/// <param name="Class">Null for rest.</param>
internal sealed record ImagineOrder(string? Class);

/// <summary>What a WebSocket client sends to change what it gets.</summary>
internal sealed record Subscription(IReadOnlyList<string> Topics);
