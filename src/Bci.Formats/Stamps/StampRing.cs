namespace Bci.Formats.Stamps;

/// <summary>The newest time stamps of a file, by the index of their samples. Missing ones are filled in.</summary>
internal sealed class StampRing(int capacity)
{
    private readonly double[] _seconds = new double[capacity];

    public long Count { get; private set; }

    public bool IsFull => Count >= capacity;

    public double this[long sample] => _seconds[sample % capacity];

    /// <summary>A missing stamp continues those before it; those missing at the start are counted back.</summary>
    /// <param name="periodSeconds">NaN while it is unknown.</param>
    public void Add(double seconds, double periodSeconds)
    {
        _seconds[Count % capacity] = double.IsFinite(seconds) ? seconds : Expected(periodSeconds);
        for (long i = Count - 2; !IsFull && i >= 0 && double.IsNaN(this[i]) && !double.IsNaN(this[i + 1]); i--)
        {
            _seconds[i] = (2 * this[i + 1]) - this[i + 2];
        }

        Count++;
    }

    /// <summary>From the stamp before.</summary>
    public double StepTo(long sample) => this[sample] - this[sample - 1];

    private double Expected(double periodSeconds)
    {
        if (Count < 2)
        {
            return double.NaN;
        }

        return this[Count - 1] + (double.IsNaN(periodSeconds) ? StepTo(Count - 1) : periodSeconds);
    }
}
