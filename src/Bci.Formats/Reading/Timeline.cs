using Bci.Core;
using Bci.Core.Numerics;
using Bci.Formats.Text;

namespace Bci.Formats.Reading;

/// <summary>
/// Turns the jittery time stamps of a regular signal into straight stretches, and maps times to samples.
/// </summary>
/// <remarks>
/// A stamp can be late but not early, so the least delay within about two seconds is the clock itself. A jump is a
/// gap only if it moves that least delay: a late burst that catches up is none. Stamps are not kept.
/// </remarks>
internal sealed class Timeline
{
    private const double SmallestJitteryGapSeconds = 0.1;
    private readonly ReadContext _context;
    private readonly double? _nominalHz;
    private readonly int _reach;
    private readonly double[] _ring;
    private readonly List<Line> _stretches = [];

    // Clocks wander, so events are placed by lines through pieces of some 16 s, and not by the line of a whole stretch.
    private readonly List<Line> _pieces = [];
    private double _period = double.NaN;
    private long _added;
    private long _judged;
    private long _lastUneven = long.MinValue / 2;

    public Timeline(ReadContext context, double? nominalHz)
    {
        _context = context;
        _nominalHz = nominalHz;
        _reach = (int)Math.Clamp(2 * nominalHz ?? 1024, 16, 4096);
        _ring = new double[(2 * _reach) + 1];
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
        // A missing stamp continues the two before it; those missing at the start are counted back from the first two.
        _ring[_added % _ring.Length] = double.IsFinite(seconds) ? seconds : ExpectedStamp();
        for (long i = _added - 2; _judged == 0 && i >= 0 && double.IsNaN(At(i)) && !double.IsNaN(At(i + 1)); i--)
        {
            _ring[i] = (2 * At(i + 1)) - At(i + 2);
        }

        _added++;
        while (_added >= _ring.Length && _judged < _added - _reach)
        {
            Judge();
        }
    }

    /// <summary>Call once, after the last stamp. Marks each gap.</summary>
    public void Finish()
    {
        while (_judged < _added)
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
        Line? found = searchHit ? _pieces[low] : _pieces.Take(1000).FirstOrDefault(Holds);
        return found is null ? -1 : found.First + Math.Clamp(Numbers.Round(Offset(found)), 0, found.Count - 1);

        double Offset(Line line) =>
            line.IndexAt(
                seconds,
                line.Slope > 0 && (line.Count >= _reach || _pieces.Count == 1) ? line.Slope : _period
            );

        bool Holds(Line line) => Offset(line) > -1 && Offset(line) < line.Count;
    }

    private double At(long sample) => _ring[sample % _ring.Length];

    private double ExpectedStamp()
    {
        if (_added < 2)
        {
            return double.NaN;
        }

        double step = double.IsNaN(_period) ? At(_added - 1) - At(_added - 2) : _period;
        return At(_added - 1) + step;
    }

    /// <summary>Adds the next stamp to the current stretch, or begins a new stretch with it after a gap.</summary>
    private void Judge()
    {
        long n = _judged++;
        if (n == 0)
        {
            _period = FirstPeriod();
        }

        if (n == 0 || IsGap(n))
        {
            _context.RequireEventCount(_stretches.Count);
            _stretches.Add(new Line(n, At(n)));
            _pieces.Add(new Line(n, At(n)) { FollowsGap = true });
        }
        else if (_pieces[^1].Count >= 8 * _reach && n + _reach < _added)
        {
            _pieces.Add(new Line(n, At(n)));
        }

        _pieces[^1].Add(At(n));
        Line current = _stretches[^1];
        current.Add(At(n));
        if (current.Count % _ring.Length == 0 && current.Slope > 0)
        {
            _period = current.Slope;
        }
    }

    /// <summary>The median over long spans, which neither repeated stamps nor one gap mislead.</summary>
    private double FirstPeriod()
    {
        // Where samples come in bursts, only the last of each is stamped on time.
        double mean = (At(_added - 1) - At(0)) / _added;
        int[] all = [.. Enumerable.Range(0, (int)_added)];
        int[] ends = [.. all.SkipLast(1).Where(i => At(i + 1) - At(i) > mean / 2)];
        ends = ends.Length >= 4 ? ends : all;
        double[] periods =
        [
            .. ends.Zip(ends.Skip(Math.Max(1, ends.Length / 4)), (early, late) =>
                    (At(late) - At(early)) / (late - early)
                )
                .Order(),
        ];
        double[] steps = [.. Enumerable.Range(1, (int)_added - 1).Select(i => At(i) - At(i - 1)).Order()];
        bool even =
            steps.Length > 0
            && steps[steps.Length / 10] > 0
            && steps[steps.Length * 9 / 10] < 1.01 * steps[steps.Length / 10];
        double measured = Quantiles.OfSorted(even ? steps : periods, 0.5, QuantileMethod.Higher);
        // The nominal rate holds unless the stamps clearly contradict it.
        bool contradicts = measured > 0 && Math.Abs((measured * (_nominalHz ?? 0)) - 1) > 0.02;
        return _nominalHz is { } hz && !contradicts ? 1 / hz : measured;
    }

    private bool IsGap(long n)
    {
        if (!IsUneven(n))
        {
            return false;
        }

        long end = Math.Min(_added, n + _reach);
        long start = Math.Max(_stretches[^1].First, n - _reach);
        bool evenBefore = n - _lastUneven > _reach;
        double jump = At(n) - At(n - 1) - _period;
        double smallest = Math.Max(SmallestJitteryGapSeconds, 2 * _period);
        // Among even stamps, even one lost sample shows.
        bool isLarge = Math.Abs(jump) > smallest;
        bool isGap = isLarge
            ? Math.Abs(LeastDelay(n, end) - LeastDelay(start, n)) > smallest
            : evenBefore && jump > 0.9 * _period && EvenAfter();
        if (!isGap)
        {
            _lastUneven = n;
        }

        return isGap;

        bool EvenAfter()
        {
            int uneven = 0;
            for (long i = n + 1; i < end; i++)
            {
                if (IsUneven(i))
                {
                    // One early stamp shows jitter; a few late ones may be further losses.
                    bool early = At(i) - At(i - 1) < _period;
                    uneven += early ? _reach : 1;
                }
            }

            return uneven <= (end - n) / 50;
        }

        double LeastDelay(long from, long to)
        {
            double least = double.PositiveInfinity;
            for (long i = from; i < to; i++)
            {
                // A later, far larger jump is a gap of its own and says nothing about this one.
                bool isLater = i > from && i >= n;
                if (isLater && !(Math.Abs(At(i) - At(i - 1)) < 1e3 * smallest))
                {
                    break;
                }

                least = Math.Min(least, At(i) - At(n) - ((i - n) * _period));
            }

            return least;
        }
    }

    private bool IsUneven(long n) => Math.Abs(At(n) - At(n - 1) - _period) > 0.5 * _period;

    /// <summary>A least-squares line of time against sample, updated as Welford's variance is.</summary>
    private sealed class Line(long first, double originSeconds)
    {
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
            Count++;
            _meanSeconds += step / Count;
            _products += Count / 2.0 * (time - _meanSeconds);
            _squares += step * (time - _meanSeconds);
        }

        public double IndexAt(double seconds, double period) =>
            ((Count - 1) / 2.0) + ((seconds - originSeconds - _meanSeconds) / period);
    }
}
