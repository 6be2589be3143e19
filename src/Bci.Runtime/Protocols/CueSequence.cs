using Bci.Core;

namespace Bci.Runtime.Protocols;

internal enum CuePhase
{
    LeadIn,
    Fixation,

    /// <summary>The cross stays; the phase only says that the beep has sounded.</summary>
    Beep,
    Cue,
    Imagery,
    Rest,
    Break,
    Paused,
    NoSignal,
    Done,
}

/// <summary>Steps through a protocol as its caller's clock advances. It has no clock or thread, and makes at most one change per step.</summary>
/// <remarks>A trial that the signal does not cover is void, and its class is cued again later.</remarks>
internal sealed class CueSequence
{
    // A shorter silence that leaves no gap is a burst, and loses nothing.
    private const double LongestSilenceSeconds = 0.75;

    // After a fault or a pause the decoder has to settle, and the person to collect themselves.
    private const double RecoverySeconds = 3;

    private readonly Protocol _protocol;
    private readonly IReadOnlyList<ClassCue> _classes;
    private readonly Random _random;
    private readonly List<int> _waiting;
    private double _endSeconds,
        _cueSeconds,
        _flowingSeconds;
    private long _breakCount;
    private int _sinceBreak;

    public CueSequence(Protocol protocol, IReadOnlyList<ClassCue> classes, Random random)
    {
        (_protocol, _classes, _random) = (protocol, classes, random);
        _waiting = [.. protocol.Order(classes.Count, random)];
        TrialCount = _waiting.Count;
        _endSeconds = double.NaN;
    }

    public CuePhase Phase { get; private set; }

    /// <summary>The class of the trial under way, or -1.</summary>
    public int Target { get; private set; } = -1;

    public int TrialCount { get; }

    public int Completed { get; private set; }

    public int VoidTrials { get; private set; }

    /// <summary>Takes effect when the trial under way has ended.</summary>
    public bool PauseWanted { get; set; }

    public bool IsImagining => Phase is CuePhase.Cue or CuePhase.Imagery;

    /// <summary>The marker of the current phase, to be stamped when it is first shown.</summary>
    public string? Label =>
        Phase switch
        {
            CuePhase.Fixation => Protocol.FixationLabel,
            CuePhase.Beep => Protocol.BeepLabel,
            CuePhase.Cue => _classes[Target].Cue,
            CuePhase.Rest => Protocol.RestLabel,
            CuePhase.Break => Protocol.BreakLabel,
            CuePhase.Paused => Protocol.PauseLabel,
            _ => null,
        };

    public double SecondsLeft(double nowSeconds) => _endSeconds - nowSeconds;

    public void EndBreak(double nowSeconds) =>
        _endSeconds = Phase == CuePhase.Break ? Math.Min(_endSeconds, nowSeconds + 1) : _endSeconds;

    /// <param name="flowing">Whether samples are arriving now.</param>
    /// <param name="breakCount">The number of gaps and skips so far.</param>
    /// <returns>Whether the phase has changed.</returns>
    public bool Step(double nowSeconds, bool flowing, long breakCount)
    {
        if (double.IsNaN(_endSeconds))
        {
            (_endSeconds, _flowingSeconds) = (nowSeconds + _protocol.LeadInSeconds, nowSeconds);
        }

        // This also catches a display that froze, since then no step has seen the signal flow.
        bool broken = breakCount != _breakCount || nowSeconds - _flowingSeconds > LongestSilenceSeconds;
        (_breakCount, _flowingSeconds) = (breakCount, flowing ? nowSeconds : _flowingSeconds);
        if (broken && Phase is not (CuePhase.Paused or CuePhase.Break or CuePhase.NoSignal or CuePhase.Done))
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
            return Enter(_waiting.Count == 0 ? CuePhase.Done : CuePhase.NoSignal, nowSeconds, 0);
        }

        return Phase switch
        {
            CuePhase.NoSignal => flowing && Enter(CuePhase.LeadIn, nowSeconds, RecoverySeconds),
            CuePhase.Paused => !PauseWanted && Enter(CuePhase.LeadIn, nowSeconds, RecoverySeconds),
            CuePhase.LeadIn or CuePhase.Break when PauseWanted => Enter(CuePhase.Paused, nowSeconds, 0),
            _ when nowSeconds < _endSeconds => false,
            CuePhase.Fixation when _protocol.BeepSeconds is { } beep => Enter(CuePhase.Beep, nowSeconds, beep),
            CuePhase.Fixation or CuePhase.Beep => Enter(CuePhase.Cue, _cueSeconds = nowSeconds, _protocol.CueSeconds),
            CuePhase.Cue => Enter(CuePhase.Imagery, _cueSeconds, _protocol.ImagerySeconds),
            CuePhase.Imagery => flowing && EndTrial(nowSeconds),
            CuePhase.Done => false,
            _ => BetweenTrials(nowSeconds, flowing),
        };
    }

    private bool EndTrial(double nowSeconds)
    {
        Completed++;
        _sinceBreak++;
        Target = -1;
        return Enter(
            CuePhase.Rest,
            nowSeconds,
            _protocol.RestSeconds + (_protocol.RestJitterSeconds * _random.NextDouble())
        );
    }

    private bool BetweenTrials(double nowSeconds, bool flowing)
    {
        if (_waiting.Count == 0 || PauseWanted)
        {
            return Enter(_waiting.Count == 0 ? CuePhase.Done : CuePhase.Paused, nowSeconds, 0);
        }

        if (_protocol.TrialsBetweenBreaks > 0 && _sinceBreak >= _protocol.TrialsBetweenBreaks)
        {
            _sinceBreak = 0;
            return Enter(CuePhase.Break, nowSeconds, _protocol.BreakSeconds);
        }

        if (!flowing)
        {
            return Phase == CuePhase.Break && Enter(CuePhase.NoSignal, nowSeconds, 0);
        }

        Target = _waiting[0];
        _waiting.RemoveAt(0);
        return Enter(CuePhase.Fixation, nowSeconds, _protocol.FixationSeconds - (_protocol.BeepSeconds ?? 0));
    }

    private bool Enter(CuePhase phase, double fromSeconds, double seconds)
    {
        (Phase, _endSeconds) = (phase, fromSeconds + seconds);
        return true;
    }
}
