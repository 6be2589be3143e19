using Bci.Core;
using Bci.Core.Scoring;
using Bci.Core.Signals;

namespace Bci.Runtime.Events;

/// <summary>Says what a marker means for the trials of a model's classes.</summary>
internal sealed class CueReader
{
    private readonly IReadOnlyList<ClassCue> _byCue;
    private readonly ClassCue[] _byName;
    private readonly string? _restCue;
    private readonly int? _restClass;
    private readonly long _trialSamples;

    /// <param name="trialSamples">How long a trial lasts unless a marker ends it sooner.</param>
    /// <param name="classes">The model's classes under other cues.</param>
    public CueReader(ModelDescription model, long trialSamples, IReadOnlyList<ClassCue>? classes = null)
    {
        _byCue = classes ?? model.Classes;
        _byName = [.. model.Classes.Select(known => new ClassCue(known.Name, known.Name))];
        _restCue = model.RestCue;
        _restClass = model.RestClass;
        _trialSamples = trialSamples;
    }

    /// <summary>The class that a label cues, by its cue in calibration or by its name; or -1.</summary>
    public int ClassOf(string label)
    {
        // In our protocols this marker begins the pause after a trial, and rest trials have a cue of their own.
        if (label == MarkerLabels.Rest)
        {
            return -1;
        }

        if (label == MarkerLabels.RestTrial && _restClass is { } restClass)
        {
            return restClass;
        }

        int byCue = CueSchedule.ClassOf(label, _byCue);
        return byCue >= 0 ? byCue : CueSchedule.ClassOf(label, _byName);
    }

    /// <summary>Whether a marker only repeats the cue of the trial that is under way.</summary>
    /// <param name="earlier">Has been given every marker before it.</param>
    public bool IsRepeat(Marker marker, RepeatedCues earlier) =>
        earlier.IsRepeat(marker, ClassOf(marker.Label), IsRest(marker));

    /// <returns>The beginning or the end of a trial, or null.</returns>
    public DecoderEvent? EventOf(Marker marker)
    {
        int cued = ClassOf(marker.Label);
        if (cued >= 0 && marker.Sample >= 0)
        {
            return new BeginTrial(cued, marker.Sample, _trialSamples);
        }

        bool endsTrial = marker.Label is MarkerLabels.Rest or MarkerLabels.RestTrial or Marker.VoidLabel;
        return IsRest(marker) || endsTrial ? PlainEvent.EndTrial : null;
    }

    private bool IsRest(Marker marker) => _restCue is not null && CueLabels.Matches(marker.Label, _restCue);
}
