using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Bci.Calibration.Numerics;
using Bci.Core.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Ica;

/// <summary>The means that tanh-based ICA needs of the sources y = W·z, from one pass over the signal.</summary>
/// <remarks>Tiles are computed in float and summed in double. The zero padding adds nothing to any sum.</remarks>
internal sealed class ScoreMoments
{
    private const int Tile = WhitenedSignal.TileSamples;

    public ScoreMoments(WhitenedSignal signal, Matrix<double> unmixing)
    {
        int n = signal.Components;
        int stride = signal.Stride;
        LogCosh = new double[n];
        Slope = new double[n];
        Curvature = new double[n];
        float[] weights = unmixing.ToFloats();
        float[] scores = new float[n * Tile];
        float[] product = new float[n * stride];
        double[] widened = new double[product.Length];
        double[] sums = new double[product.Length];
        for (int tile = 0; tile < signal.Tiles; tile++)
        {
            Kernels.Multiply<float>(weights, signal.ByComponent(tile), scores, n, n, Tile);
            ReplaceByTanh(scores);
            Kernels.Multiply<float>(scores, signal.BySample(tile * Tile, Tile), product, n, Tile, stride);
            TensorPrimitives.ConvertTruncating<float, double>(product, widened);
            TensorPrimitives.Add<double>(sums, widened, sums);
        }

        ScoreBySignal = CreateMatrix.Dense(n, n, (i, j) => sums[(i * stride) + j] / signal.Samples);
        for (int i = 0; i < n; i++)
        {
            LogCosh[i] /= signal.Samples;
            Curvature[i] /= signal.Samples;

            // The sum is that of tanh² y, and tanh′ y = 1 − tanh² y.
            Slope[i] = 1 - (Slope[i] / signal.Samples);
        }
    }

    /// <summary>E[tanh(yᵢ)·zⱼ].</summary>
    public Matrix<double> ScoreBySignal { get; }

    /// <summary>E[log cosh yᵢ].</summary>
    public double[] LogCosh { get; }

    /// <summary>E[tanh′ yᵢ].</summary>
    public double[] Slope { get; }

    /// <summary>E[tanh′(yᵢ)·yᵢ²].</summary>
    public double[] Curvature { get; }

    /// <summary>+1 for each super-Gaussian source and −1 for each sub-Gaussian one.</summary>
    /// <remarks>The sign of E[tanh′ y]·E[y²] − E[y·tanh y].</remarks>
    public double[] Signs(Matrix<double> unmixing)
    {
        double[] signs = new double[unmixing.RowCount];
        for (int i = 0; i < signs.Length; i++)
        {
            Vector<double> filter = unmixing.Row(i);
            double variance = filter.DotProduct(filter);
            double scoreBySource = ScoreBySignal.Row(i).DotProduct(filter);
            signs[i] = Math.CopySign(1, (Slope[i] * variance) - scoreBySource);
        }

        return signs;
    }

    /// <summary>Also adds the tile to the sums behind the three means.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReplaceByTanh(float[] sources)
    {
        for (int i = 0; i < LogCosh.Length; i++)
        {
            // log cosh y = |y| + log((1 + exp(−2|y|)) / 2). Multiplying first leaves one logarithm a row.
            Vector512<float> magnitude = default;
            Vector512<float> squares = default;
            Vector512<float> curvature = default;
            Vector512<float> factors = Vector512<float>.One;
            foreach (ref Vector512<float> y in Wide.Of(sources.AsSpan(i * Tile, Tile)))
            {
                Vector512<float> tanh = Wide.Tanh(y, out Vector512<float> decay);
                Vector512<float> square = tanh * tanh;
                magnitude += Vector512.Abs(y);
                factors *= (decay + Vector512<float>.One) * 0.5f;
                squares += square;
                curvature += (Vector512<float>.One - square) * y * y;
                y = tanh;
            }

            Vector256<float> eight = factors.GetLower() * factors.GetUpper();
            Vector128<float> four = eight.GetLower() * eight.GetUpper();
            LogCosh[i] += Vector512.Sum(magnitude) + Math.Log((double)four[0] * four[1] * four[2] * four[3]);
            Slope[i] += Vector512.Sum(squares);
            Curvature[i] += Vector512.Sum(curvature);
        }
    }
}
