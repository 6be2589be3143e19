namespace Bci.Runtime.Pipeline;

/// <summary>
/// Estimates how old arriving samples are after a stall, such as a paused process, from arrival times.
/// </summary>
/// <remarks>The silence is their age, and it shrinks as long as they come faster than real time.</remarks>
internal sealed class Backlog
{
    private const double ShortestStallSeconds = 0.25;

    // A backlog that shrinks by less than this progress within this time is none.
    private const double LeastProgressSeconds = 0.05;
    private const double CatchUpSeconds = 0.3;

    private double _lastArrivalSeconds = double.NaN;
    private double _lostSeconds;
    private double _ageSeconds;
    private double _ageAtProgress;
    private double _progressSeconds;

    /// <summary>Time for which no samples will come is not a backlog.</summary>
    public void Lose(double seconds) => _lostSeconds += seconds;

    /// <returns>The age of the block's last sample, in seconds.</returns>
    public double Arrive(double nowSeconds, double blockSeconds)
    {
        double delaySeconds = nowSeconds - _lastArrivalSeconds - blockSeconds - _lostSeconds;
        _lastArrivalSeconds = nowSeconds;
        _lostSeconds = 0;
        bool hasStalled = delaySeconds > ShortestStallSeconds;
        if (hasStalled || _ageSeconds > 0)
        {
            _ageSeconds = Math.Max(0, _ageSeconds + delaySeconds);
        }

        if (hasStalled || _ageSeconds < _ageAtProgress - LeastProgressSeconds)
        {
            _ageAtProgress = _ageSeconds;
            _progressSeconds = nowSeconds;
        }
        else if (nowSeconds - _progressSeconds > CatchUpSeconds)
        {
            // The samples come at their usual pace, so they are fresh and the silence was a loss.
            _ageSeconds = 0;
        }

        return _ageSeconds;
    }
}
