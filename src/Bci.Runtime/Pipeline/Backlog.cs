namespace Bci.Runtime.Pipeline;

/// <summary>
/// Estimates how old arriving samples are after a stall, such as a paused process, from arrival times alone: the silence
/// is their age, and it shrinks as long as they come faster than real time.
/// </summary>
internal sealed class Backlog
{
    private const double ShortestStallSeconds = 0.25,
        CatchUpSeconds = 0.3,
        LeastProgressSeconds = 0.05;

    private double _lastArrival = double.NaN,
        _ageSeconds,
        _ageAtProgress,
        _progressAt,
        _lostSeconds;

    /// <summary>Time for which no samples will come is not a backlog.</summary>
    public void Lose(double seconds) => _lostSeconds += seconds;

    /// <returns>The age of the block's last sample, in seconds.</returns>
    public double Arrive(double nowSeconds, double blockSeconds)
    {
        double change = nowSeconds - _lastArrival - blockSeconds - _lostSeconds;
        (_lastArrival, _lostSeconds) = (nowSeconds, 0);
        if (change > ShortestStallSeconds || _ageSeconds > 0)
        {
            _ageSeconds = Math.Max(0, _ageSeconds + change);
        }

        if (change > ShortestStallSeconds || _ageSeconds < _ageAtProgress - LeastProgressSeconds)
        {
            (_ageAtProgress, _progressAt) = (_ageSeconds, nowSeconds);
        }
        else if (nowSeconds - _progressAt > CatchUpSeconds)
        {
            // The samples come at their usual pace, so they are fresh and the silence was a loss.
            _ageSeconds = 0;
        }

        return _ageSeconds;
    }
}
