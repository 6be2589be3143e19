using Bci.Core;

namespace Bci.Runtime.Timing;

/// <summary>
/// Turns the time of an event into the index of a sample, whether the event or its EEG arrives first.
/// </summary>
/// <remarks>One thread at a time. All times are on one clock, whichever that is.</remarks>
internal sealed class MarkerPlacer(Action<Marker> place)
{
    private const int MaxWaiting = 10_000;

    private readonly Block[] _blocks = new Block[8192];
    private readonly PriorityQueue<string, (double Seconds, long Order)> _waiting = new();
    private long _blockCount;
    private long _markerCount;

    private Block Newest => At(_blockCount - 1);

    public void Add(string label, double seconds)
    {
        _waiting.Enqueue(label, (seconds, _markerCount));
        _markerCount++;
        if (_waiting.Count > MaxWaiting)
        {
            Flush();
        }

        PlaceDue();
    }

    /// <summary>
    /// Records that the samples up to <paramref name="lastSample"/> have arrived, and when that one was taken.
    /// </summary>
    public void Advance(long lastSample, double seconds, double periodSeconds, bool afterGap)
    {
        long first = _blockCount == 0 ? 0 : Newest.Last + 1;
        At(_blockCount) = new Block(first, lastSample, seconds, periodSeconds, afterGap);
        _blockCount++;
        PlaceDue();
    }

    /// <summary>Puts the events whose EEG will never come on the last sample.</summary>
    public void Flush()
    {
        while (_waiting.TryDequeue(out string? label, out _))
        {
            place(new Marker(_blockCount == 0 ? 0 : Newest.Last, label));
        }
    }

    private ref Block At(long index) => ref _blocks[index % _blocks.Length];

    private void PlaceDue()
    {
        while (_blockCount > 0 && _waiting.TryPeek(out string? label, out var when) && Newest.Reaches(when.Seconds))
        {
            _waiting.Dequeue();
            place(new Marker(SampleAt(when.Seconds), label));
        }
    }

    private long SampleAt(double seconds)
    {
        long oldest = Math.Max(0, _blockCount - _blocks.Length);
        long index = _blockCount - 1;
        while (index > oldest && At(index - 1).Reaches(seconds) && !ClockSteppedBackBefore(index))
        {
            index--;
        }

        Block block = At(index);
        long sample = block.Last - (long)Math.Round((block.Seconds - seconds) / block.PeriodSeconds);

        // An event inside a gap goes just before it, so that its trial spans the gap and is void.
        long earliest = block.AfterGap ? block.First - 1 : block.First;
        return Math.Clamp(sample, index == oldest ? 0 : earliest, block.Last);
    }

    // The times of the blocks before such a step cannot be compared with later ones.
    private bool ClockSteppedBackBefore(long index) => At(index).AfterGap && At(index - 1).Seconds > At(index).Seconds;

    /// <param name="Seconds">When the last sample was taken.</param>
    private readonly record struct Block(long First, long Last, double Seconds, double PeriodSeconds, bool AfterGap)
    {
        public bool Reaches(double seconds) => seconds <= Seconds + (PeriodSeconds / 2);
    }
}
