using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Scoring;
using Bci.Runtime.Events;
using Bci.Runtime.Recording;
using Bci.Runtime.Sources;

namespace Bci.Runtime.Pipeline;

/// <summary>What happened to the decoder when a recording was made, and is to happen to it again.</summary>
internal sealed class ReplayScript
{
    private readonly Replay _replay;
    private readonly List<(long Position, DecoderEvent Event)> _events = [];

    /// <param name="wanted">Takes precedence over the recorded tuning.</param>
    /// <param name="cues">Null without a model.</param>
    public ReplayScript(Replay replay, Tuning wanted, CueReader? cues, double sampleRateHz)
    {
        _replay = replay;
        foreach (Marker marker in replay.Markers)
        {
            if (EventMarkers.Parse(marker.Label) is { } parsed)
            {
                DecoderEvent scripted = parsed is Tune tune ? new Tune(wanted.Over(tune.Tuning)) : parsed;
                _events.Add((EventMarkers.PositionOf(marker), scripted));
            }
        }

        // A live run records its trials only if they changed its decisions. Otherwise the cues say where they were.
        if (cues is not null && wanted.NeedsCues && !_events.Exists(entry => entry.Event is BeginTrial))
        {
            var repeats = new RepeatedCues(sampleRateHz);
            foreach (Marker marker in replay.Markers)
            {
                if (!cues.IsRepeat(marker, repeats) && cues.EventOf(marker) is { } trialEvent)
                {
                    _events.Add((marker.Sample, trialEvent));
                }
            }
        }
    }

    public bool HasLearned => _events.Exists(entry => entry.Event == PlainEvent.Update);

    /// <summary>By position. At one position, the signal stops before anything else happens.</summary>
    public IEnumerable<(long Position, DecoderEvent Event)> Events =>
        _events.OrderBy(entry => entry.Position).ThenBy(entry => entry.Event != PlainEvent.Stale);

    /// <summary>Makes ready the models that the live run swapped in, if the replay starts from the same one.</summary>
    public void LoadSwappedModels(Model first, RunModels models, Action<string> tell)
    {
        SwapModel[] swaps = [.. _events.Select(entry => entry.Event).OfType<SwapModel>()];
        if (swaps.Length == 0)
        {
            return;
        }

        var files = new RecordingTarget(_replay.Path);
        if (!File.Exists(files.ModelPath) || !first.Bytes.Span.SequenceEqual(File.ReadAllBytes(files.ModelPath)))
        {
            tell(
                "The live run changed its model. This replay keeps the given one; to repeat the run, give "
                    + $"'{files.ModelPath}'."
            );
            return;
        }

        foreach (SwapModel swap in swaps)
        {
            Model model = models.Own(Model.Load(files.SwappedModelPath(swap.Number)));
            RunModels.RequireSameClasses(first, model);
            models.Add(swap.Number, model, HasLearned);
        }
    }
}
