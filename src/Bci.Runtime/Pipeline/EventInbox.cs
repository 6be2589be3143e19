using System.Collections.Concurrent;
using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Scoring;
using Bci.Runtime.Events;
using Bci.Runtime.Learning;
using Bci.Runtime.Sham;

namespace Bci.Runtime.Pipeline;

/// <summary>
/// The events that other threads have for the decoder. It takes them in order, before its next samples.
/// </summary>
/// <param name="cues">Null without a model.</param>
internal sealed class EventInbox(CueReader? cues, double sampleRateHz)
{
    private readonly ConcurrentQueue<DecoderEvent> _posted = new();
    private readonly LearningQueue _trials = new(sampleRateHz);
    private readonly RepeatedCues _repeats = new(sampleRateHz);
    private volatile bool _needsCues;

    /// <summary>Whether cued trials are to be learned from. Set before the first sample.</summary>
    public bool Learns { get; set; }

    /// <summary>It hears of every cue, whatever the control.</summary>
    public Blinder? Blinder { get; init; }

    /// <summary>What a replay repeats. Set before the first sample.</summary>
    public IEnumerable<(long Position, DecoderEvent Event)> Script { get; set; } = [];

    public void Post(DecoderEvent next) => _posted.Enqueue(next);

    public void Tune(Tuning tuning)
    {
        _needsCues = tuning.NeedsCues;
        Post(new Tune(tuning));
    }

    /// <summary>Looks at a marker that has found its sample, in case it is a cue.</summary>
    /// <param name="isScripted">Whether a replay's script has dealt with its trial already.</param>
    public void Notice(Marker marker, bool isScripted)
    {
        if (cues is null || cues.IsRepeat(marker, _repeats))
        {
            return;
        }

        Blinder?.Notice(marker);
        if (!(Learns || _needsCues) || cues.EventOf(marker) is not { } trialEvent)
        {
            return;
        }

        if (_needsCues && !isScripted)
        {
            Post(trialEvent);
        }

        if (Learns && marker.Label == Marker.VoidLabel)
        {
            _trials.Void(marker.Sample);
        }

        if (Learns && trialEvent is BeginTrial trial)
        {
            _trials.Add(trial.ClassIndex, trial.CueSample);
        }
    }

    /// <summary>On the decoder thread. Allocates nothing.</summary>
    public DecoderEvent? Take(TrialLearner? learner, long position)
    {
        if (_posted.TryDequeue(out DecoderEvent? posted))
        {
            return posted;
        }

        return Learns && learner is not null ? _trials.Due(learner, position) : null;
    }
}
