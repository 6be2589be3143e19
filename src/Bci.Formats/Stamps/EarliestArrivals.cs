namespace Bci.Formats.Stamps;

/// <summary>The line that lies under all stamps and as close to them as it can, which is the sender's clock.</summary>
/// <remarks>That is the edge of their lower convex hull which spans the middle sample.</remarks>
internal sealed class EarliestArrivals
{
    // An edge that is further off the expected slope belongs to a backlog.
    private const double MostSlopeError = 0.15;

    private readonly List<(long Index, double Seconds)> _hull = [];

    public void Add(long index, double seconds)
    {
        while (_hull.Count >= 2 && Slope(_hull[^2], _hull[^1]) >= Slope(_hull[^1], (index, seconds)))
        {
            _hull.RemoveAt(_hull.Count - 1);
        }

        _hull.Add((index, seconds));
    }

    /// <param name="trustsSlope">False if there are too few stamps to show a slope of their own.</param>
    public double IndexAt(double seconds, double periodSeconds, bool trustsSlope)
    {
        int edgeEnd = _hull.FindIndex(point => 2 * point.Index > _hull[^1].Index);
        double slope = edgeEnd > 0 ? Slope(_hull[edgeEnd - 1], _hull[edgeEnd]) : periodSeconds;
        if (!trustsSlope || !(Math.Abs((slope / periodSeconds) - 1) < MostSlopeError))
        {
            slope = periodSeconds;
        }

        double origin = _hull.Min(point => point.Seconds - (slope * point.Index));
        return (seconds - origin) / slope;
    }

    private static double Slope((long Index, double Seconds) from, (long Index, double Seconds) to) =>
        (to.Seconds - from.Seconds) / (to.Index - from.Index);
}
