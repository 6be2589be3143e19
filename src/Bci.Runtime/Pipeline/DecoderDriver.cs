using Bci.Core;
using Bci.Runtime.Learning;

namespace Bci.Runtime.Pipeline;

/// <summary>
/// The one place where samples and control markers reach the decoder, in sample order. A live run applies each marker as
/// it arises and records it; a replay passes the recorded ones as its script. There is no clock here, so both decide alike.
/// </summary>
/// <param name="decoder">Null when the signal is only recorded or checked.</param>
internal sealed class DecoderDriver(
    BciDecoder? decoder,
    int channelCount,
    IEnumerable<Marker> script,
    DecoderDriver.Handler decided,
    TrialLearner? learner = null
)
{
    // At one position the signal stops before it is skipped.
    private readonly Queue<Marker> _script = new(
        script.OrderBy(ControlLabels.PositionOf).ThenBy(marker => marker.Label != ControlLabels.Stale)
    );

    // A count, since a paced replay may fall behind inside a stretch that the live run skipped too.
    private int _skipDepth;
    private long _skippedFrom;
    private bool _stale,
        _inDoubt;

    public delegate void Handler(in Decision decision);

    /// <summary>The number of samples decoded or passed over.</summary>
    public long Position { get; private set; }

    public long SkippedSamples { get; private set; }

    public void Apply(string label)
    {
        switch (label)
        {
            case Marker.GapLabel when _skipDepth == 0:
                decoder?.Skip(0);
                break;
            case ControlLabels.Stale:
                GoStale();
                break;
            case ControlLabels.Skip:
                GoStale();
                _skippedFrom = _skipDepth++ == 0 ? Position : _skippedFrom;
                break;
            case ControlLabels.Resume when _skipDepth > 0 && --_skipDepth == 0:
                decoder?.Skip(Position - _skippedFrom);
                break;
            case ControlLabels.Doubt or ControlLabels.Trust:
                _inDoubt = label == ControlLabels.Doubt;
                break;
            default:
                learner?.Apply(label);
                break;
        }
    }

    /// <param name="samples">[sample, channel].</param>
    public void Feed(ReadOnlySpan<float> samples)
    {
        while (!samples.IsEmpty)
        {
            int count = (int)Math.Min(samples.Length / channelCount, FollowScript());
            if (_skipDepth > 0)
            {
                SkippedSamples += count;
            }
            else
            {
                Decode(samples[..(count * channelCount)]);
            }

            Position += count;
            samples = samples[(count * channelCount)..];
        }

        FollowScript();
    }

    /// <summary>Counts samples that never reached this thread. A skip must be under way.</summary>
    public void PassOver(long samples)
    {
        Position += samples;
        SkippedSamples += samples;
        FollowScript();
    }

    /// <returns>The number of samples until the next scripted marker.</returns>
    private long FollowScript()
    {
        while (_script.TryPeek(out Marker? next))
        {
            if (ControlLabels.PositionOf(next) > Position)
            {
                return ControlLabels.PositionOf(next) - Position;
            }

            Apply(_script.Dequeue().Label);
        }

        return long.MaxValue;
    }

    private void Decode(ReadOnlySpan<float> samples)
    {
        _stale = false;
        while (decoder is not null && decoder.TryDecode(ref samples, out Decision decision))
        {
            learner?.Observe(decision);
            decided(
                _inDoubt && decision.State == DecisionState.Active
                    ? new Decision(decision.Sample, DecisionState.Artifact, -1, decision.Probabilities)
                    : decision
            );
        }
    }

    private void GoStale()
    {
        if (!_stale && decoder is not null)
        {
            decided(decoder.Stale());
        }

        _stale = true;
    }
}
