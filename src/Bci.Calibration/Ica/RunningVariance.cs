using System.Numerics.Tensors;

namespace Bci.Calibration.Ica;

/// <summary>The variance of the samples so far that have no missing value.</summary>
internal sealed class RunningVariance(int channels)
{
    private readonly double[] _sums = new double[channels];
    private double _squares;

    public long Count { get; private set; }

    /// <summary>Summed over the channels, µV².</summary>
    public double Total => (_squares - (TensorPrimitives.SumOfSquares<double>(_sums) / Count)) / Count;

    /// <param name="sample">[channel], µV.</param>
    public void Add(ReadOnlySpan<double> sample)
    {
        double square = TensorPrimitives.SumOfSquares(sample);
        if (double.IsFinite(square))
        {
            _squares += square;
            Count++;
            TensorPrimitives.Add(_sums, sample, _sums);
        }
    }
}
