using System.Collections.Concurrent;
using Bci.Core.Scoring;
using Bci.Runtime.Events;

namespace Bci.Runtime.Learning;

/// <summary>The cued trials of a live run that wait for their end, to be handed to the learner then.</summary>
internal sealed class LearningQueue(double sampleRateHz)
{
    // A void marker may arrive after the samples that it marks.
    private const double VoidPatienceSeconds = 1;

    private readonly ConcurrentQueue<LearnTrial> _waiting = new();
    private readonly ConcurrentQueue<long> _voidSamples = new();
    private readonly long _patienceSamples = (long)(VoidPatienceSeconds * sampleRateHz);
    private readonly long _trialSamples = (long)(Trial.EndSeconds * sampleRateHz);

    /// <summary>From any thread.</summary>
    public void Add(int classIndex, long cueSample) => _waiting.Enqueue(new LearnTrial(classIndex, cueSample));

    /// <summary>From any thread: the trial that holds this sample is not to be learned from.</summary>
    public void Void(long sample) => _voidSamples.Enqueue(sample);

    /// <summary>On the decoder thread: the learning event that is due, if one is.</summary>
    public DecoderEvent? Due(TrialLearner learner, long position)
    {
        if (learner.IsBusy)
        {
            return learner.HasResult ? PlainEvent.Update : null;
        }

        if (_waiting.TryPeek(out LearnTrial? next) && next.CueSample + _trialSamples + _patienceSamples <= position)
        {
            _waiting.TryDequeue(out _);
            return IsVoid(next) ? null : next;
        }

        return null;
    }

    private bool IsVoid(LearnTrial trial)
    {
        while (_voidSamples.TryPeek(out long sample))
        {
            if (sample >= trial.CueSample)
            {
                return sample < trial.CueSample + _trialSamples;
            }

            _voidSamples.TryDequeue(out _);
        }

        return false;
    }
}
