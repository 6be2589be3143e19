using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Decoding;
using Bci.Runtime.Events;
using Bci.Runtime.Learning;
using Bci.Runtime.Quality;

namespace Bci.Runtime.Pipeline;

/// <summary>The one place where samples and events reach the decoder, in sample order.</summary>
/// <remarks>
/// A live run applies each event as it arises and records it; a replay gives the recorded ones as its script. There is
/// no clock here, so both decide alike. Without a model it only counts samples.
/// </remarks>
internal sealed class DecoderDriver(
    RunModels models,
    int channelCount,
    DecoderDriver.Handler decided,
    Action<HopStep> probe,
    IFaultListener faultListener
)
{
    private Queue<(long Position, DecoderEvent Event)> _script = new();
    private RunDecoder? _current;

    // A count, since a paced replay may fall behind inside a stretch that the live run skipped too.
    private int _skipDepth;
    private bool _stale;

    public delegate void Handler(in Decision decision, Controller controller);

    /// <summary>The number of samples decoded or passed over.</summary>
    public long Position { get; private set; }

    public long SkippedSamples { get; private set; }

    public TrialLearner? Learner => _current?.Learner;

    /// <summary>That of the model in use. It may be read from any thread.</summary>
    public FaultReporter? Faults => _current?.Faults;

    private BciDecoder? Decoder => _current?.Decoder;

    /// <summary>Before the first sample: starts with the run's first model.</summary>
    public void Begin(IEnumerable<(long Position, DecoderEvent Event)> script)
    {
        _script = new(script);
        _current = models[RunModels.First];
        Decoder?.Probe = probe;
    }

    /// <summary>The next sample does not follow the last one.</summary>
    public void Gap()
    {
        if (_skipDepth == 0)
        {
            Decoder?.Skip(0);
        }
    }

    public void Apply(DecoderEvent next)
    {
        switch (next)
        {
            case PlainEvent plain:
                Apply(plain.Kind);
                break;
            case BeginTrial trial:
                Decoder?.Controller.BeginTrial(trial.CueSample, trial.ClassIndex, trial.LengthSamples);
                break;
            case LearnTrial trial:
                Learner?.Learn(trial);
                break;
            case Tune tune:
                Decoder?.Tune(tune.Tuning);
                break;
            case SwapModel swap:
                Swap(models[swap.Number]);
                break;
        }
    }

    /// <param name="samples">[sample, channel].</param>
    public void Feed(ReadOnlySpan<float> samples)
    {
        while (!samples.IsEmpty)
        {
            long untilNextEvent = FollowScript();
            int count = (int)Math.Min(samples.Length / channelCount, untilNextEvent);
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

    private void Apply(PlainEventKind kind)
    {
        switch (kind)
        {
            case PlainEventKind.Stale:
                GoStale();
                break;
            case PlainEventKind.Skip:
                GoStale();
                _skipDepth++;
                break;
            case PlainEventKind.Resume:
                Resume();
                break;
            case PlainEventKind.Doubt or PlainEventKind.Trust:
                Decoder?.Controller.InDoubt = kind == PlainEventKind.Doubt;
                break;
            case PlainEventKind.Arm or PlainEventKind.Disarm:
                Decoder?.Controller.Armed = kind == PlainEventKind.Arm;
                break;
            case PlainEventKind.EndTrial:
                Decoder?.Controller.EndTrial();
                break;
            case PlainEventKind.Update:
                Learner?.Update();
                break;
        }
    }

    private void Resume()
    {
        if (_skipDepth == 1)
        {
            Decoder?.Skip(Position - Decoder.Position);
        }

        _skipDepth = Math.Max(0, _skipDepth - 1);
    }

    // The new decoder has heard none of the signal, so it settles as after a gap.
    private void Swap(RunDecoder? next)
    {
        if (next is null || Decoder is not { } earlier || next == _current)
        {
            return;
        }

        next.Decoder.Skip(Math.Max(0, Position - next.Decoder.Position));
        next.Decoder.Tune(earlier.Controller.Tuning);
        next.Decoder.Controller.Succeed(earlier.Controller);
        next.Decoder.Probe = probe;
        _current = next;
    }

    /// <returns>The number of samples until the next scripted event.</returns>
    private long FollowScript()
    {
        while (_script.TryPeek(out (long Position, DecoderEvent Event) next))
        {
            if (next.Position > Position)
            {
                return next.Position - Position;
            }

            Apply(_script.Dequeue().Event);
        }

        return long.MaxValue;
    }

    private void Decode(ReadOnlySpan<float> samples)
    {
        _stale = false;
        while (Decoder is { } decoder && decoder.TryDecode(ref samples, out Decision decision))
        {
            Learner?.Observe(decision, wasRepaired: decoder.FrontEnd.Dead.Contains(true));
            decided(decision, decoder.Controller);
            Faults?.Update(faultListener);
        }
    }

    private void GoStale()
    {
        if (!_stale && Decoder is { } decoder)
        {
            decoder.Controller.Interrupt();
            decided(decoder.Stale(), decoder.Controller);
        }

        _stale = true;
    }
}
