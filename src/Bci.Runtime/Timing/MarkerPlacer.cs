using Bci.Core;

namespace Bci.Runtime.Timing;

/// <summary>Turns the time of an event into the index of a sample, whether the event or its EEG arrives first.</summary>
/// <remarks>One thread at a time. All times are on one clock, whichever that is.</remarks>
internal sealed class MarkerPlacer(Action<Marker> place)
{
    private const int MaxWaiting = 10_000;

    private readonly Block[] _blocks = new Block[8192];
    private readonly PriorityQueue<string, (double Seconds, long Order)> _waiting = new();
    private long _blockCount,
        _markerCount;

    public void Add(string label, double seconds)
    {
        _waiting.Enqueue(label, (seconds, _markerCount++));
        if (_waiting.Count > MaxWaiting)
        {
            Flush();
        }

        PlaceDue();
    }

    /// <summary>Records that the samples up to <paramref name="lastSample"/> have arrived, and when that one was taken.</summary>
    public void Advance(long lastSample, double seconds, double periodSeconds, bool afterGap)
    {
        long first = _blockCount == 0 ? 0 : At(_blockCount - 1).Last + 1;
        At(_blockCount++) = new Block(first, lastSample, seconds, periodSeconds, afterGap);
        PlaceDue();
    }

    /// <summary>Puts the events whose EEG will never come on the last sample.</summary>
    public void Flush()
    {
        while (_waiting.TryDequeue(out string? label, out _))
        {
            place(new Marker(_blockCount == 0 ? 0 : At(_blockCount - 1).Last, label));
        }
    }

    private ref Block At(long index) => ref _blocks[index % _blocks.Length];

    private void PlaceDue()
    {
        while (
            _blockCount > 0
            && _waiting.TryPeek(out string? label, out var when)
            && At(_blockCount - 1).Reaches(when.Seconds)
        )
        {
            _waiting.Dequeue();
            place(new Marker(SampleAt(when.Seconds), label));
        }
    }

    private long SampleAt(double seconds)
    {
        // The search stops where the clock stepped back: earlier blocks are on another time line.
        long index = _blockCount - 1,
            oldest = Math.Max(0, _blockCount - _blocks.Length);
        while (
            index > oldest
            && At(index - 1).Reaches(seconds)
            && !(At(index).AfterGap && At(index - 1).Seconds > At(index).Seconds)
        )
        {
            index--;
        }

        Block block = At(index);
        long sample = block.Last - (long)Math.Round((block.Seconds - seconds) / block.PeriodSeconds);

        // An event inside a gap goes just before it, so that its trial spans the gap and is void.
        return Math.Clamp(sample, index == oldest ? 0 : block.First - (block.AfterGap ? 1 : 0), block.Last);
    }

    private readonly record struct Block(long First, long Last, double Seconds, double PeriodSeconds, bool AfterGap)
    {
        public bool Reaches(double seconds) => seconds <= Seconds + (PeriodSeconds / 2);
    }
}
