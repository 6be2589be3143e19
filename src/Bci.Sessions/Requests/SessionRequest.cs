using Bci.Core.Control;
using Bci.Sessions.Settings;

namespace Bci.Sessions.Requests;

/// <summary>What a view can ask of a session. One that does not apply at the moment is ignored.</summary>
internal abstract record SessionRequest;

/// <summary>Ends the run and the session. What was recorded is kept.</summary>
internal sealed record StopRequest : SessionRequest;

/// <summary>Says yes to a question, ends a signal check, or cuts a break short.</summary>
internal sealed record ContinueRequest : SessionRequest;

/// <summary>Says no to an offer, and goes on without it.</summary>
internal sealed record DeclineRequest : SessionRequest;

/// <summary>A pause disarms the outputs at once.</summary>
internal sealed record PauseRequest(bool Paused) : SessionRequest;

internal sealed record ArmRequest(bool Armed) : SessionRequest;

internal sealed record TaskRequest(FeedbackTask Task) : SessionRequest;

/// <summary>From the first of these on, a stand-in follows them instead of the cues.</summary>
/// <param name="ClassName">Null for rest.</param>
internal sealed record ImagineRequest(string? ClassName) : SessionRequest;

/// <summary>The person's screen has first shown a phase, so that is when its marker belongs.</summary>
/// <param name="Seconds">On the session's clock.</param>
internal sealed record PhaseShown(long PhaseNumber, double Seconds) : SessionRequest;

/// <summary>A change to how commands are made. It is recorded at its sample, and lasts for the session.</summary>
internal abstract record TuningRequest : SessionRequest;

/// <param name="ClassIndex">Null for all classes.</param>
/// <param name="Steps">Above 0 for more commands.</param>
internal sealed record ChangeSensitivity(int? ClassIndex, int Steps) : TuningRequest;

/// <param name="Steps">Above 0 leans towards the class.</param>
internal sealed record ChangeBias(int ClassIndex, int Steps) : TuningRequest;

/// <param name="Steps">Above 0 for steadier and slower feedback.</param>
internal sealed record ChangeSmoothing(int Steps) : TuningRequest;

/// <summary>Sets what <paramref name="Changes"/> names, and leaves the rest.</summary>
internal sealed record SetTuning(Tuning Changes) : TuningRequest;

/// <summary>Goes back to the model's own thresholds, bias and smoothing.</summary>
internal sealed record ResetTuning : TuningRequest;

/// <param name="Dropped">False takes the channel back.</param>
internal sealed record DropChannel(string Name, bool Dropped) : TuningRequest;

/// <summary>Another model with the same classes takes over, between trials.</summary>
/// <param name="Path">Null reads the run's own model file again.</param>
internal sealed record SwapModelRequest(string? Path) : SessionRequest;

/// <summary>Notes an event in the recording.</summary>
internal sealed record MarkRequest(string Label) : SessionRequest;

/// <summary>An application has just cued a trial.</summary>
/// <param name="Seconds">How long the person is to imagine; null for the usual time.</param>
internal sealed record CueRequest(string ClassName, double? Seconds = null) : SessionRequest;

/// <summary>An application says whether one of its trials is to be trained on. Discarding is final.</summary>
/// <param name="Number">Counted from 1; null for the last.</param>
internal sealed record KeepRequest(int? Number, bool Keep) : SessionRequest;

/// <summary>An application asks for a model from its trials so far. A usable one takes over.</summary>
/// <param name="Force">Lets an unusable one take over too.</param>
internal sealed record TrainRequest(bool Force = false) : SessionRequest;
