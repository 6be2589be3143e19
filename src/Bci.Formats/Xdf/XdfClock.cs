using Bci.Core.Numerics;

namespace Bci.Formats.Xdf;

/// <summary>
/// Maps one stream's time stamps to the recorder's clock, by a robust line through the offsets measured between resets.
/// </summary>
internal sealed class XdfClock
{
    // What counts as a reset follows pyxdf: time runs back, or it jumps by 5 s while the offset jumps by 1 s.
    private const double ResetSeconds = 5;
    private const double ResetOffsetSeconds = 1;

    private readonly List<List<(double Time, double Offset)>> _eras = [];
    private (double Intercept, double Slope)? _line;
    private int _era;
    private double _previous = double.NegativeInfinity;

    public void AddOffset(double time, double offset)
    {
        if (!double.IsFinite(time + offset))
        {
            return;
        }

        if (_eras.Count == 0 || IsReset(time, offset))
        {
            _eras.Add([]);
        }

        _eras[^1].Add((time, offset));
    }

    /// <summary>Corrects the stream's stamps, which must come in their order.</summary>
    public double Correct(double stamp)
    {
        if (_eras.Count == 0)
        {
            return stamp;
        }

        while (_era + 1 < _eras.Count && BelongsToNextEra(stamp))
        {
            _era = _era + 1;
            _line = null;
            _previous = double.NegativeInfinity;
        }

        _previous = stamp;
        _line ??= Fit(_eras[_era]);
        (double intercept, double slope) = _line.Value;
        return stamp + intercept + (slope * (stamp - _eras[_era][0].Time));
    }

    private bool IsReset(double time, double offset)
    {
        (double lastTime, double lastOffset) = _eras[^1][^1];
        bool bothJump = time - lastTime > ResetSeconds && Math.Abs(offset - lastOffset) > ResetOffsetSeconds;
        return time < lastTime || bothJump;
    }

    /// <summary>
    /// Theil's incomplete method: the median slope of pairs half the record apart, then the median intercept.
    /// </summary>
    private static (double Intercept, double Slope) Fit(List<(double Time, double Offset)> points)
    {
        int half = (points.Count + 1) / 2;
        double[] slopes =
        [
            .. points
                .Skip(half)
                .Zip(points, (late, early) => (late.Offset - early.Offset) / (late.Time - early.Time))
                .Where(double.IsFinite),
        ];
        double slope = slopes.Length > 0 ? Quantiles.Median(slopes) : 0;
        return (
            Quantiles.Median(points.Select(point => point.Offset - (slope * (point.Time - points[0].Time)))),
            slope
        );
    }

    private bool BelongsToNextEra(double stamp)
    {
        List<(double Time, double Offset)> current = _eras[_era];
        List<(double Time, double Offset)> next = _eras[_era + 1];

        // A last, lone offset is a known fault of liblsl at the end of a recording, unless the stamps jump with it.
        bool jumped = Math.Abs(stamp - _previous) > ResetOffsetSeconds;
        if (next[0].Time > current[^1].Time)
        {
            return Distance(next) < Distance(current) && (jumped || next.Count > 1);
        }

        // After a reset to an earlier time, both eras may cover the stamp; then only its own jump back tells.
        return stamp < _previous - ResetOffsetSeconds || Distance(next) + (6 * ResetSeconds) < Distance(current);

        double Distance(List<(double Time, double Offset)> era) =>
            Math.Max(0, Math.Max(era[0].Time - stamp, stamp - era[^1].Time));
    }
}
