using System.Collections.Concurrent;
using Bci.Core.Scoring;
using Bci.Runtime.Events;

namespace Bci.Runtime.Learning;

/// <summary>The cued trials of a live run that wait for their end, to be handed to the learner then.</summary>
internal sealed class LearningQueue(double sampleRateHz)
{
    private readonly ConcurrentQueue<LearnTrial> _waiting = new();
    private readonly long _trialSamples = (long)(Trial.EndSeconds * sampleRateHz);

    /// <summary>From any thread.</summary>
    public void Add(int classIndex, long cueSample) => _waiting.Enqueue(new LearnTrial(classIndex, cueSample));

    /// <summary>On the decoder thread: the learning event that is due, if one is.</summary>
    public DecoderEvent? Due(TrialLearner learner, long position)
    {
        if (learner.IsBusy)
        {
            return learner.HasResult ? PlainEvent.Update : null;
        }

        if (_waiting.TryPeek(out LearnTrial? next) && next.CueSample + _trialSamples <= position)
        {
            _waiting.TryDequeue(out _);
            return next;
        }

        return null;
    }
}
