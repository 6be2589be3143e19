using Bci.Core;
using Bci.Core.Control;
using Bci.Runtime.Outputs;
using Bci.Runtime.Recording;
using Bci.Runtime.Sham;

namespace Bci.Runtime.Pipeline;

/// <summary>Hears the signal on the acquisition thread, so it must return at once.</summary>
internal interface ISignalListener
{
    /// <param name="samples">[sample, channel], µV.</param>
    void OnSamples(ReadOnlySpan<float> samples);

    /// <summary>A marker has found its sample. Gaps come this way too.</summary>
    void OnMarker(Marker marker);
}

/// <summary>What a session adds to a pipeline.</summary>
internal sealed record RunSetup
{
    /// <summary>In a replay, what this leaves open is as it was in the live run.</summary>
    public Tuning Tuning { get; init; } = Tuning.None;

    public bool Armed { get; init; } = true;

    /// <summary>How long a trial lasts after its cue, unless a marker ends it sooner.</summary>
    public double TrialSeconds { get; init; } = Controller.TrialSeconds;

    /// <summary>The model's classes with the cues of this run, if those differ.</summary>
    public IReadOnlyList<ClassCue>? Classes { get; init; }

    /// <summary>Takes the place of <see cref="PipelineOptions.RecordTo"/>, and is closed with the run.</summary>
    public SessionRecorder? Recorder { get; init; }

    /// <summary>The cues that the session writes. The source's markers of the same labels are renamed.</summary>
    public IReadOnlyList<string> OwnCues { get; init; } = [];

    /// <summary>Whether garbage is collected between hops. A host program decides that for itself.</summary>
    public bool TimesGarbage { get; init; }

    public ISignalListener? Listener { get; init; }

    /// <summary>If set, every output and the recorder get its decisions in place of the true ones.</summary>
    public Blinder? Blinder { get; init; }

    /// <summary>The one output that gets the true decisions of a blinded run.</summary>
    public IDecisionOutput? TrueLog { get; init; }
}
