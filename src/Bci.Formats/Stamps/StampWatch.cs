namespace Bci.Formats.Stamps;

/// <summary>What one timestamp says about the samples so far.</summary>
internal enum StampVerdict
{
    /// <summary>This sample and any held before it follow on without a break.</summary>
    Continuous,

    /// <summary>Hold this sample: the stamps have jumped ahead, and may yet come back.</summary>
    Suspect,

    /// <summary>They did not come back, so samples were lost before the first held one.</summary>
    Gap,

    /// <summary>The sender's clock went back before this sample.</summary>
    SteppedBack,
}

/// <summary>
/// Tells lost samples from uneven timestamps. Both make the stamps jump ahead of the sample count; after a burst or a
/// stalled sender they fall back at once, and after a loss they never do.
/// </summary>
internal sealed class StampWatch(double periodSeconds)
{
    /// <summary>How long a jump may last without shrinking.</summary>
    public const double ConfirmSeconds = 0.3;

    /// <summary>A stamp that goes back by more is from a clock that was set back.</summary>
    public const double StepBackSeconds = 1;

    private const double LeastGapSeconds = 0.04;
    private const double MostToleranceSeconds = 0.35;
    private const double JitterMemorySeconds = 40;
    private const double LearningSeconds = 1;

    // A crystal may run this much slower than its nominal rate without the lag building up.
    private const double Drift = 0.03;

    private double _previous = double.NaN;
    private double _jitterSeconds;
    private double _watchedSeconds;

    // How much of the present lateness the stamps have made up for.
    private double _madeUpSeconds;

    // During a suspicion: the lag before the jump, the lag when it last shrank clearly, and the stamp at that time.
    private double _lagBefore;
    private double _lagAtProgress;
    private double _progressAt;

    public double PeriodSeconds { get; set; } = periodSeconds;

    /// <summary>
    /// How late the latest stamp is against the earliest line through the stamps. Taking it off removes the jitter.
    /// </summary>
    public double LagSeconds { get; private set; }

    public bool IsSuspect { get; private set; }

    /// <summary>The length of the latest gap, or how far the clock stepped back.</summary>
    public double BreakSeconds { get; private set; }

    public StampVerdict Next(double stamp)
    {
        // How much later the stamp is than the one before it predicts.
        double step = stamp - _previous - PeriodSeconds;
        _previous = stamp;
        _watchedSeconds += PeriodSeconds;
        if (!double.IsFinite(step))
        {
            return IsSuspect ? StampVerdict.Suspect : StampVerdict.Continuous;
        }

        if (LagSeconds + step < -StepBackSeconds)
        {
            BreakSeconds = -step;
            LagSeconds = 0;
            IsSuspect = false;
            return StampVerdict.SteppedBack;
        }

        double tolerance = UpdateTolerance(step);
        if (!IsSuspect && step > Math.Max(tolerance, 1.5 * PeriodSeconds))
        {
            IsSuspect = true;
            _lagBefore = LagSeconds;
            _lagAtProgress = double.PositiveInfinity;
        }

        LagSeconds = Math.Max(0, LagSeconds + step - (Drift * PeriodSeconds));
        IsSuspect &= LagSeconds > _lagBefore + (tolerance / 2);
        if (!IsSuspect)
        {
            LagSeconds = Math.Min(LagSeconds, tolerance);
            return StampVerdict.Continuous;
        }

        if (LagSeconds < _lagAtProgress - (LeastGapSeconds / 2))
        {
            _lagAtProgress = LagSeconds;
            _progressAt = stamp;
        }

        return stamp - _progressAt > ConfirmSeconds ? Confirm() : StampVerdict.Suspect;
    }

    /// <summary>Ends a suspicion as a gap, when no further sample comes to settle it.</summary>
    public StampVerdict Confirm()
    {
        BreakSeconds = _lagAtProgress - _lagBefore;
        LagSeconds = 0;
        IsSuspect = false;
        return StampVerdict.Gap;
    }

    /// <summary>The next stamp comes from a new connection.</summary>
    public void Restart()
    {
        _previous = double.NaN;
        _watchedSeconds = 0;
        LagSeconds = 0;
        IsSuspect = false;
    }

    /// <summary>Updates the estimate of the jitter.</summary>
    /// <returns>How far a stamp may jump ahead without suspicion, in seconds.</returns>
    private double UpdateTolerance(double step)
    {
        // Lateness that is made up for, at once or bit by bit, was jitter. So it shows how far a stamp may go ahead.
        // A backlog goes below every earlier delay and does not come again, so it counts only step by step.
        _madeUpSeconds = LagSeconds > 0 ? Math.Max(0, _madeUpSeconds - step) : 0;
        double decayedJitter = _jitterSeconds * (1 - (PeriodSeconds / JitterMemorySeconds));
        _jitterSeconds = Math.Max(decayedJitter, Math.Min(Math.Max(-step, _madeUpSeconds), MostToleranceSeconds));
        if (_watchedSeconds < LearningSeconds)
        {
            return MostToleranceSeconds;
        }

        return Math.Clamp(2 * _jitterSeconds, LeastGapSeconds, MostToleranceSeconds);
    }
}
