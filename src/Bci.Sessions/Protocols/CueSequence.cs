using Bci.Core.Scoring;

namespace Bci.Sessions.Protocols;

/// <summary>Steps through a protocol as its caller's clock advances, by at most one phase a step.</summary>
/// <remarks>A trial that the signal does not cover is void, and its class is cued again later.</remarks>
internal sealed class CueSequence
{
    // A shorter silence that leaves no gap is a burst, and loses nothing.
    private const double LongestSilenceSeconds = 0.75;

    // After a fault or a pause the decoder has to settle, and the person to get ready.
    private const double RecoverySeconds = 3;

    private readonly Protocol _protocol;
    private readonly IReadOnlyList<CuedClass> _classes;
    private readonly Random _random;
    private readonly List<int> _waiting;

    // A block of a baseline leaves the queue when it is whole, so one that breaks off is done again.
    private readonly Queue<(CuePhase Phase, double Seconds)> _blocks = new();
    private double _endSeconds = double.NaN;
    private double _cueSeconds;
    private double _flowingSeconds;
    private long _breakCount;
    private int _trialsSinceBreak;
    private bool _voidWanted;
    private bool _endWanted;

    public CueSequence(Protocol protocol, IReadOnlyList<CuedClass> classes, Random random)
    {
        _protocol = protocol;
        _classes = classes;
        _random = random;
        _waiting = TrialOrder.Of(classes, random);
        TrialCount = _waiting.Count;
        if (protocol.Baseline is { } baseline)
        {
            _blocks.Enqueue((CuePhase.EyesOpen, baseline.EyesOpenSeconds));
            _blocks.Enqueue((CuePhase.EyesClosed, baseline.EyesClosedSeconds));
        }
    }

    public CuePhase Phase { get; private set; }

    /// <summary>The class of the trial under way, or -1.</summary>
    public int Target { get; private set; } = -1;

    public int TrialCount { get; }

    public int Completed { get; private set; }

    public int VoidTrials { get; private set; }

    /// <summary>The cues stop when the trial under way has ended.</summary>
    public bool PauseWanted { get; set; }

    public bool IsImagining => Phase is CuePhase.Cue or CuePhase.Imagery;

    /// <summary>The marker of the current phase, if it has one.</summary>
    public string? Label =>
        Phase switch
        {
            CuePhase.Fixation => MarkerLabels.Fixation,
            CuePhase.Beep => MarkerLabels.Beep,
            CuePhase.Cue => _classes[Target].Cue,
            CuePhase.Rest => MarkerLabels.Rest,
            CuePhase.Break or CuePhase.BaselineEnd => MarkerLabels.Break,
            CuePhase.EyesOpen => BaselineSettings.EyesOpenLabel,
            CuePhase.EyesClosed => BaselineSettings.EyesClosedLabel,
            CuePhase.Paused => MarkerLabels.Pause,
            _ => null,
        };

    private bool IsAllDone => _waiting.Count == 0 && _blocks.Count == 0;

    public double SecondsLeft(double nowSeconds) => _endSeconds - nowSeconds;

    /// <summary>Leaves one more second of a break.</summary>
    public void EndBreak(double nowSeconds)
    {
        if (Phase == CuePhase.Break)
        {
            _endSeconds = Math.Min(_endSeconds, nowSeconds + 1);
        }
    }

    /// <summary>The trial under way has reached its target, and ends at the next step.</summary>
    public void EndTrialEarly() => _endWanted = IsImagining;

    /// <summary>The trial under way does not count, and ends at the next step.</summary>
    public void VoidTrial() => _voidWanted = IsImagining;

    /// <param name="flowing">Whether samples are arriving now.</param>
    /// <param name="breakCount">The number of gaps and skips so far.</param>
    /// <returns>Whether the phase has changed.</returns>
    public bool Step(double nowSeconds, bool flowing, long breakCount)
    {
        if (double.IsNaN(_endSeconds))
        {
            _endSeconds = nowSeconds + _protocol.LeadInSeconds;
            _flowingSeconds = nowSeconds;
        }

        CuePhase before = Phase;
        bool needsSignal = Phase is not (CuePhase.Paused or CuePhase.Break or CuePhase.NoSignal or CuePhase.Done);
        if ((HasBroken(nowSeconds, flowing, breakCount) && needsSignal) || _voidWanted)
        {
            BreakOff(nowSeconds);
        }
        else
        {
            Advance(nowSeconds, flowing);
        }

        return Phase != before;
    }

    // A process that was frozen counts too, since then no step has seen the signal flow.
    private bool HasBroken(double nowSeconds, bool flowing, long breakCount)
    {
        bool broken = breakCount != _breakCount || nowSeconds - _flowingSeconds > LongestSilenceSeconds;
        _breakCount = breakCount;
        if (flowing)
        {
            _flowingSeconds = nowSeconds;
        }

        return broken;
    }

    private void BreakOff(double nowSeconds)
    {
        if (IsImagining)
        {
            VoidTrials++;
            _waiting.Insert(_random.Next(_waiting.Count + 1), Target);
        }
        else if (Target >= 0)
        {
            _waiting.Insert(0, Target);
        }

        Target = -1;
        _voidWanted = false;
        _endWanted = false;
        Enter(IsAllDone ? CuePhase.Done : CuePhase.NoSignal, nowSeconds);
    }

    private void Advance(double nowSeconds, bool flowing)
    {
        bool isOver = nowSeconds >= _endSeconds;
        switch (Phase)
        {
            case CuePhase.NoSignal when flowing:
            case CuePhase.Paused when !PauseWanted:
                Enter(CuePhase.LeadIn, nowSeconds + RecoverySeconds);
                break;
            case CuePhase.LeadIn or CuePhase.Break when PauseWanted:
                Enter(CuePhase.Paused, nowSeconds);
                break;
            case CuePhase.Fixation when isOver && _protocol.BeepSeconds is { } beepSeconds:
                Enter(CuePhase.Beep, nowSeconds + beepSeconds);
                break;
            case CuePhase.Fixation or CuePhase.Beep when isOver:
                _cueSeconds = nowSeconds;
                Enter(CuePhase.Cue, nowSeconds + _protocol.CueSeconds);
                break;
            case CuePhase.Cue or CuePhase.Imagery when _endWanted:
            case CuePhase.Imagery when isOver && flowing:
                EndTrial(nowSeconds);
                break;
            case CuePhase.Cue when isOver:
                Enter(CuePhase.Imagery, _cueSeconds + _protocol.ImagerySeconds);
                break;
            case CuePhase.EyesOpen when isOver:
                _blocks.Dequeue();
                GoOnFromPause(nowSeconds, flowing: true);
                break;
            case CuePhase.EyesClosed when isOver:
                _blocks.Dequeue();
                Enter(CuePhase.BaselineEnd, nowSeconds + RecoverySeconds);
                break;
            case CuePhase.LeadIn or CuePhase.Rest or CuePhase.Break or CuePhase.BaselineEnd when isOver:
                GoOnFromPause(nowSeconds, flowing);
                break;
        }
    }

    private void EndTrial(double nowSeconds)
    {
        Completed++;
        _trialsSinceBreak++;
        _endWanted = false;
        Target = -1;
        Enter(CuePhase.Rest, nowSeconds + _protocol.RestSeconds + (_protocol.RestJitterSeconds * _random.NextDouble()));
    }

    private void GoOnFromPause(double nowSeconds, bool flowing)
    {
        if (IsAllDone)
        {
            Enter(CuePhase.Done, nowSeconds);
        }
        else if (PauseWanted)
        {
            Enter(CuePhase.Paused, nowSeconds);
        }
        else if (_protocol.TrialsBetweenBreaks > 0 && _trialsSinceBreak >= _protocol.TrialsBetweenBreaks)
        {
            _trialsSinceBreak = 0;
            Enter(CuePhase.Break, nowSeconds + _protocol.BreakSeconds);
        }
        else if (flowing && _blocks.TryPeek(out (CuePhase Phase, double Seconds) block))
        {
            Enter(block.Phase, nowSeconds + block.Seconds);
        }
        else if (flowing)
        {
            Target = _waiting[0];
            _waiting.RemoveAt(0);
            Enter(CuePhase.Fixation, nowSeconds + _protocol.FixationSeconds - (_protocol.BeepSeconds ?? 0));
        }
        else if (Phase == CuePhase.Break)
        {
            Enter(CuePhase.NoSignal, nowSeconds);
        }
    }

    private void Enter(CuePhase phase, double endSeconds)
    {
        Phase = phase;
        _endSeconds = endSeconds;
    }
}
