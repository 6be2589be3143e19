using System.Numerics.Tensors;
using Bci.Core.Signals;

namespace Bci.Core.Control;

/// <summary>One choice a trial: sums the evidence since the cue until a class leads by enough, or time is up.</summary>
internal sealed class CuedChoice(int classCount, double sampleRateHz)
{
    /// <summary>Earlier evidence is mostly of the signal from before the cue.</summary>
    public const double StartSeconds = 1;
    public const double DeadlineSeconds = 3.5;

    // The lead over the second class that ends a trial early, in the person's spread times seconds.
    private const double Bound = 2.3;

    // A forced choice needs this much trusted signal.
    private const int FewestHops = Hop.PerSecond / 2;

    private readonly double[] _sums = new double[classCount];
    private readonly double[] _bounds = new double[classCount];
    private long _firstSample;
    private long _deadlineSample = -1;
    private int _hops;

    /// <summary>The class chosen in this trial, or -1.</summary>
    public int Choice { get; private set; } = -1;

    /// <param name="factor">Above 1 chooses this class sooner.</param>
    public void SetSensitivity(int classIndex, double factor) => _bounds[classIndex] = Bound / factor;

    public void Begin(long cueSample)
    {
        _firstSample = cueSample + (long)(StartSeconds * sampleRateHz);
        _deadlineSample = cueSample + (long)(DeadlineSeconds * sampleRateHz);
        _hops = 0;
        Array.Clear(_sums);
        Choice = -1;
    }

    /// <summary>Takes one trusted hop of a trial.</summary>
    /// <param name="scores">[class], in units of the person's spread.</param>
    /// <returns>Whether the choice has just been made.</returns>
    public bool Add(long sample, ReadOnlySpan<double> scores)
    {
        if (Choice >= 0 || sample < _firstSample || sample > _deadlineSample)
        {
            return false;
        }

        _hops++;
        for (int k = 0; k < classCount; k++)
        {
            _sums[k] += scores[k] * Hop.Seconds;
        }

        int leader = TensorPrimitives.IndexOfMax<double>(_sums);
        double lead = _sums[leader] - RunnerUp(leader);
        bool isLastHop = sample + Math.Ceiling(Hop.Seconds * sampleRateHz) > _deadlineSample;
        bool isForced = isLastHop && _hops >= FewestHops && lead > 0;
        if (lead >= _bounds[leader] || isForced)
        {
            Choice = leader;
        }

        return Choice >= 0;
    }

    private double RunnerUp(int leader)
    {
        double best = double.NegativeInfinity;
        for (int k = 0; k < classCount; k++)
        {
            if (k != leader)
            {
                best = Math.Max(best, _sums[k]);
            }
        }

        return best;
    }
}
