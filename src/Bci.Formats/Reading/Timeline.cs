using Bci.Core;
using Bci.Formats.Stamps;
using Bci.Formats.Text;

namespace Bci.Formats.Reading;

/// <summary>
/// Turns the jittery time stamps of a regular signal into straight stretches, and maps times to samples.
/// </summary>
/// <remarks>Only the last half minute of stamps is kept.</remarks>
internal sealed class Timeline
{
    // In multiples of _reach.
    private const int LookAhead = 15;
    private const int PieceLength = 8;

    private readonly ReadContext _context;
    private readonly double? _nominalHz;

    // About two seconds of samples.
    private readonly int _reach;
    private readonly StampRing _stamps;
    private readonly GapJudge _judge;
    private readonly List<StampLine> _stretches = [];

    // Clocks wander, so events are placed by lines through pieces of some 16 s, and not by the line of a whole stretch.
    private readonly List<StampLine> _pieces = [];
    private long _judged;

    /// <param name="isArrivalTime">Whether the stamps may go back a little, as those of a backlog do.</param>
    public Timeline(ReadContext context, double? nominalHz, bool isArrivalTime)
    {
        _context = context;
        _nominalHz = nominalHz;
        _reach = (int)Math.Clamp(2 * nominalHz ?? 1024, 16, 8192);
        _stamps = new StampRing(((LookAhead + 1) * _reach) + 1);
        _judge = new GapJudge(_stamps, _reach, isArrivalTime ? StampWatch.StepBackSeconds : 0);
    }

    /// <summary>The rate that the stamps show, with no more digits than they support; NaN if they show none.</summary>
    public double MeasuredRateHz =>
        _stretches.MaxBy(stretch => stretch.Count) is { Slope: > 0 } longest
            ? Numbers.SnapRate(
                1 / longest.Slope,
                Math.Clamp(4 * longest.Scatter / (longest.Slope * longest.Count), 1e-9, 0.01)
            )
            : double.NaN;

    public void Add(double seconds)
    {
        if (double.IsInfinity(seconds))
        {
            _context.Warn("Some time stamps are infinite. They are replaced by what their neighbours suggest.");
        }

        _stamps.Add(seconds, _judge.PeriodSeconds);
        while (_stamps.IsFull && _judged < _stamps.Count - (LookAhead * _reach))
        {
            Judge();
        }
    }

    /// <summary>Call once, after the last stamp. Marks each gap.</summary>
    public void Finish()
    {
        while (_judged < _stamps.Count)
        {
            Judge();
        }

        _context.Markers.AddRange(_stretches.Skip(1).Select(stretch => new Marker(stretch.First, Marker.GapLabel)));
        if (_stretches.Count > 1)
        {
            _context.Warn($"The time stamps show gaps ({_stretches.Count - 1}), each marked '{Marker.GapLabel}'.");
        }
    }

    /// <summary>The sample nearest to a time, or -1 for a time outside the signal or inside a gap.</summary>
    public long SampleAt(double seconds)
    {
        int low = 0;
        int high = _pieces.Count - 1;
        while (low < high)
        {
            int middle = (low + high + 1) / 2;
            if (Offset(_pieces[middle]) >= -0.5)
            {
                low = middle;
            }
            else
            {
                high = middle - 1;
            }
        }

        // Two pieces of one stretch need not meet exactly, so a time between them belongs to the first.
        bool continues = low + 1 < _pieces.Count && !_pieces[low + 1].FollowsGap && Offset(_pieces[low]) >= 0;

        // After a clock was set back the pieces are out of order, and the search above may miss.
        bool searchHit = _pieces.Count > 0 && (continues || Holds(_pieces[low]));
        StampLine? found = searchHit ? _pieces[low] : _pieces.Take(1000).FirstOrDefault(Holds);
        return found is null ? -1 : found.First + Math.Clamp(Numbers.Round(Offset(found)), 0, found.Count - 1);

        double Offset(StampLine line) =>
            line.IndexAt(seconds, _judge.PeriodSeconds, trustsSlope: line.Count >= _reach || _pieces.Count == 1);

        bool Holds(StampLine line) => Offset(line) > -1 && Offset(line) < line.Count;
    }

    /// <summary>Adds the next stamp to the current stretch, or begins a new stretch with it after a gap.</summary>
    private void Judge()
    {
        long sample = _judged++;
        if (sample == 0)
        {
            _judge.PeriodSeconds = FirstPeriod.Of(_stamps, _reach, _nominalHz);
        }

        double seconds = _stamps[sample];
        if (sample == 0 || _judge.IsGapBefore(sample))
        {
            _context.RequireEventCount(_stretches.Count);
            _stretches.Add(new StampLine(sample, seconds, placesEvents: false));
            _pieces.Add(new StampLine(sample, seconds, placesEvents: true) { FollowsGap = true });
        }
        else if (_pieces[^1].Count >= PieceLength * _reach && sample + _reach < _stamps.Count)
        {
            _pieces.Add(new StampLine(sample, seconds, placesEvents: true));
        }

        _pieces[^1].Add(seconds);
        StampLine current = _stretches[^1];
        current.Add(seconds);

        // Over minutes, a backlog at the start no longer tilts the line.
        if (current.Count % (8L * LookAhead * _reach) == 0 && current.Slope > 0)
        {
            _judge.PeriodSeconds = current.Slope;
        }
    }
}
