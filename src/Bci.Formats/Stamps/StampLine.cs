namespace Bci.Formats.Stamps;

/// <summary>A least-squares line of time against sample, updated as Welford's variance is.</summary>
/// <param name="placesEvents">Whether <see cref="IndexAt"/> will be asked.</param>
internal sealed class StampLine(long first, double originSeconds, bool placesEvents)
{
    // Stamps that scatter more than this show when samples arrived, not when they were measured.
    private const double ArrivalScatterSeconds = 0.015;

    private readonly EarliestArrivals? _earliest = placesEvents ? new() : null;
    private double _meanSeconds;
    private double _products;
    private double _squares;

    public long First => first;

    public bool FollowsGap { get; init; }

    public long Count { get; private set; }

    /// <summary>Seconds per sample.</summary>
    public double Slope => _products / (Count * (((double)Count * Count) - 1) / 12);

    /// <summary>The stamps' standard deviation about the line, in seconds.</summary>
    public double Scatter => Math.Sqrt(Math.Max(0, _squares - (Slope * _products)) / Count);

    public void Add(double seconds)
    {
        double time = seconds - originSeconds;
        double step = time - _meanSeconds;
        _earliest?.Add(Count, time);
        Count++;
        _meanSeconds += step / Count;
        _products += Count / 2.0 * (time - _meanSeconds);
        _squares += step * (time - _meanSeconds);
    }

    /// <summary>Counted from <see cref="First"/>. Among arrival times, the earliest is the true one.</summary>
    /// <param name="periodSeconds">What the slope is expected to be.</param>
    /// <param name="trustsSlope">False for a line through too few stamps.</param>
    public double IndexAt(double seconds, double periodSeconds, bool trustsSlope)
    {
        if (Scatter > ArrivalScatterSeconds && periodSeconds > 0 && _earliest is not null)
        {
            return _earliest.IndexAt(seconds - originSeconds, periodSeconds, trustsSlope);
        }

        double slope = trustsSlope && Slope > 0 ? Slope : periodSeconds;
        return ((Count - 1) / 2.0) + ((seconds - originSeconds - _meanSeconds) / slope);
    }
}
