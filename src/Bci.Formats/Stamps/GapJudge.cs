namespace Bci.Formats.Stamps;

/// <summary>Tells lost samples from uneven stamps in a file, where half a minute of what follows is known.</summary>
/// <remarks>
/// A stamp can be late but not early, so the least delay against the count of samples is the clock itself. A jump is a
/// gap only if the delay never comes down to that level again. <see cref="StampWatch"/> applies the same rule live.
/// </remarks>
/// <param name="nearSamples">About two seconds.</param>
/// <param name="leastStepBackSeconds">A stamp that goes back by less only makes up for late ones.</param>
internal sealed class GapJudge(StampRing stamps, int nearSamples, double leastStepBackSeconds)
{
    private const double LeastJitteryGapSeconds = 0.1;

    private long _stretchStart;
    private long _lastUneven = long.MinValue / 2;

    // The largest recent jump that was made up for, and where it was.
    private double _latenessSeconds;
    private long _latenessAt;

    public double PeriodSeconds { get; set; } = double.NaN;

    private double LeastGapSeconds => Math.Max(LeastJitteryGapSeconds, 2 * PeriodSeconds);

    private double StepBackSeconds => Math.Max(leastStepBackSeconds, LeastGapSeconds);

    /// <summary>Call it for each sample from the second on, in order.</summary>
    public bool IsGapBefore(long sample)
    {
        if (!IsUneven(sample))
        {
            return false;
        }

        if (IsGap(sample))
        {
            _stretchStart = sample;
            return true;
        }

        _lastUneven = sample;
        if (JumpTo(sample) > LatenessAt(sample))
        {
            _latenessSeconds = JumpTo(sample);
            _latenessAt = sample;
        }

        return false;
    }

    private bool IsGap(long sample)
    {
        double jump = JumpTo(sample);
        if (jump > LeastGapSeconds)
        {
            return StaysLate(sample);
        }

        if (jump < -StepBackSeconds)
        {
            return LeastDelayBefore(sample) > StepBackSeconds;
        }

        // Among even stamps, even one lost sample shows.
        bool isEvenBefore = sample - _lastUneven > nearSamples;
        return isEvenBefore && jump > 0.9 * PeriodSeconds && IsEvenAfter(sample);
    }

    private bool StaysLate(long sample)
    {
        double floor = LeastDelayBefore(sample);
        double jump = JumpTo(sample);
        double rise = double.PositiveInfinity;
        long nearEnd = sample + nearSamples;
        bool isCutShort = stamps.Count < nearEnd;
        for (long i = sample; i < stamps.Count && rise > LeastGapSeconds; i++)
        {
            // A clock that is set back later says nothing about this jump.
            double aboveFloor = Delay(i, sample) - floor;
            if (aboveFloor < -StepBackSeconds && JumpTo(i) < -StepBackSeconds)
            {
                break;
            }

            isCutShort |= i < nearEnd && JumpTo(i) > 2 * jump;
            rise = Math.Min(rise, aboveFloor);
        }

        // The end, or a larger jump, may leave no time to catch up. Then the sender's usual lateness is no gap.
        return rise > Math.Max(LeastGapSeconds, isCutShort ? 1.5 * LatenessAt(sample) : 0);
    }

    private bool IsEvenAfter(long sample)
    {
        long end = Math.Min(stamps.Count, sample + nearSamples);
        int late = 0;
        for (long i = sample + 1; i < end; i++)
        {
            // One early stamp shows jitter; a few late ones may be further losses.
            if (IsUneven(i) && JumpTo(i) < 0)
            {
                return false;
            }

            late += IsUneven(i) ? 1 : 0;
        }

        return late <= (end - sample) / 50;
    }

    private double LeastDelayBefore(long sample)
    {
        double least = double.PositiveInfinity;
        for (long i = Math.Max(_stretchStart, sample - nearSamples); i < sample; i++)
        {
            least = Math.Min(least, Delay(i, sample));
        }

        return least;
    }

    private double LatenessAt(long sample) => sample - _latenessAt < 5L * nearSamples ? _latenessSeconds : 0;

    /// <summary>How much later a stamp is than another one and the count of samples between them predict.</summary>
    private double Delay(long sample, long origin) =>
        stamps[sample] - stamps[origin] - ((sample - origin) * PeriodSeconds);

    private double JumpTo(long sample) => stamps.StepTo(sample) - PeriodSeconds;

    private bool IsUneven(long sample) => Math.Abs(JumpTo(sample)) > 0.5 * PeriodSeconds;
}
