using Bci.Core;
using Bci.Runtime.Events;

namespace Bci.Runtime.Sources;

/// <summary>What a bad link does to a replay. Every period has a burst and a dropout, placed by the seed.</summary>
/// <param name="JitterMs">Each block is late by up to this, uniformly.</param>
/// <param name="BurstMs">The link holds everything for this long, and then delivers it at once.</param>
/// <param name="DropoutMs">This much signal is lost.</param>
/// <param name="PeriodSeconds">Of signal.</param>
internal sealed record LinkFaults(
    double JitterMs = 0,
    double BurstMs = 0,
    double DropoutMs = 0,
    double PeriodSeconds = 10,
    int Seed = 0
)
{
    public bool Delays => JitterMs > 0 || BurstMs > 0;

    /// <summary>
    /// The decoder skips a dropout, so decisions keep their sample numbers at any speed and block size.
    /// </summary>
    public IEnumerable<Marker> Dropouts(double sampleRateHz, long sampleCount)
    {
        if (DropoutMs == 0)
        {
            yield break;
        }

        long length = (long)Math.Ceiling(DropoutMs * sampleRateHz / 1000);
        foreach (double seconds in Onsets(DropoutMs / 1000, new Random(Seed)))
        {
            long start = (long)(seconds * sampleRateHz);
            if (start >= sampleCount)
            {
                yield break;
            }

            yield return new Marker(start, PlainEvent.Skip.Label);
            yield return new Marker(start + length, PlainEvent.Resume.Label);
        }
    }

    /// <returns>
    /// For one pass through a recording: from where a block ends, in seconds of signal, to how late it comes, in
    /// seconds of the clock.
    /// </returns>
    public Func<double, double> Lateness(double speed)
    {
        var jitter = new Random(Seed ^ 0x2545F491);
        double burstSeconds = BurstMs / 1000 * speed;
        IEnumerator<double> onsets = Onsets(burstSeconds, new Random(Seed ^ 0x4F6CDD1D)).GetEnumerator();
        onsets.MoveNext();
        return seconds =>
        {
            while (onsets.Current + burstSeconds <= seconds)
            {
                onsets.MoveNext();
            }

            double held = seconds < onsets.Current ? 0 : (onsets.Current + burstSeconds - seconds) / speed;
            return held + (jitter.NextDouble() * JitterMs / 1000);
        };
    }

    private IEnumerable<double> Onsets(double lengthSeconds, Random random)
    {
        double freeSeconds = Math.Max(0, PeriodSeconds - lengthSeconds);
        for (long period = 0; ; period++)
        {
            yield return (period * PeriodSeconds) + (random.NextDouble() * freeSeconds);
        }
    }
}
