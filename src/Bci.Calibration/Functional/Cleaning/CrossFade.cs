using System.Numerics.Tensors;

namespace Bci.Calibration.Functional;

/// <summary>Weights for overlapping epochs that rise and fall smoothly, and sum to 1 at each sample covered.</summary>
internal sealed class CrossFade
{
    private readonly double[] _fade;
    private readonly double[] _total;

    public CrossFade(int[] starts, int epochSamples, int recordingSamples)
    {
        // Shifted by half a sample, so that no weight is zero where only one epoch covers a sample.
        _fade = new double[epochSamples];
        for (int n = 0; n < epochSamples; n++)
        {
            _fade[n] = Math.Pow(double.SinPi((n + 0.5) / epochSamples), 2);
        }

        _total = new double[recordingSamples];
        foreach (int start in starts)
        {
            Span<double> covered = _total.AsSpan(start, epochSamples);
            TensorPrimitives.Add<double>(covered, _fade, covered);
        }
    }

    public int UncoveredSamples => _total.Count(weight => weight == 0);

    /// <summary>What a value at sample <paramref name="n"/> of an epoch adds to the blend.</summary>
    public double Weigh(double value, int start, int n) => value * _fade[n] / _total[start + n];
}
