using System.Numerics.Tensors;
using Bci.Calibration.Numerics;
using Bci.Core;
using Bci.Core.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Ica;

/// <summary>A signal's leading principal components at unit variance, cut into tiles that stay in the cache.</summary>
/// <remarks>
/// Each tile is kept in both layouts, so that every statistic is a plain matrix product. The last is zero-padded.
/// </remarks>
internal sealed class WhitenedSignal
{
    public const int TileSamples = 128;

    // Relative to the correlations' largest eigenvalue: above 16-bit rounding, far below an electrode's own noise.
    private const double RankTolerance = 1e-7;
    private const double FlatVariance = 1e-14;

    private readonly float[] _bySample;
    private readonly float[] _byComponent;

    /// <param name="samples">[sample, channel], µV.</param>
    public WhitenedSignal(ReadOnlySpan<float> samples, int channelCount, int? maxComponents)
    {
        if (maxComponents < 1)
        {
            throw new BadInputException($"ICA cannot find {maxComponents} components. Ask for 1 to {channelCount}.");
        }

        (int[] rows, double[] mean) = CompleteRows(samples, channelCount);
        Mean = mean;
        Samples = rows.Length;
        if (Samples < 2 * channelCount)
        {
            throw new BadInputException(
                $"ICA of {channelCount} channels needs at least {2 * channelCount} samples without a missing value, "
                    + $"and found {Samples}. Use a longer recording or fewer channels."
            );
        }

        Matrix<double> covariance = Covariance(samples, rows);
        Rank = RankOf(covariance);
        if (Rank == 0)
        {
            throw new BadInputException(
                "Every channel is flat, so there are no sources to separate. "
                    + "Check the amplifier and the choice of channels."
            );
        }

        Components = Math.Min(Rank, maxComponents ?? Rank);
        SymmetricEigen eigen = new SymmetricEigen(channelCount).Decompose(covariance.AsColumnMajorArray());
        Whitening = CreateMatrix.Dense(Components, channelCount, (k, channel) =>
            eigen.Row(k)[channel] / Math.Sqrt(eigen.Values[k])
        );
        Colouring = CreateMatrix.Dense(channelCount, Components, (channel, k) =>
            eigen.Row(k)[channel] * Math.Sqrt(eigen.Values[k])
        );
        _bySample = new float[checked(Tiles * TileSamples * Stride)];
        _byComponent = new float[Tiles * TileSamples * Components];
        Project(samples, rows);
    }

    public int Samples { get; }

    public int Components { get; }

    public int Rank { get; }

    /// <summary>[channel], µV.</summary>
    public double[] Mean { get; }

    /// <summary>[component, channel], 1/µV.</summary>
    public Matrix<double> Whitening { get; }

    /// <summary>[channel, component], µV: the pseudo-inverse of <see cref="Whitening"/>.</summary>
    public Matrix<double> Colouring { get; }

    public int Tiles => (Samples + TileSamples - 1) / TileSamples;

    /// <summary>The length of a sample in <see cref="BySample"/>: its components, padded to whole vectors.</summary>
    public int Stride => Wide.RoundUp(Components);

    /// <summary>[sample, <see cref="Stride"/>].</summary>
    public ReadOnlySpan<float> BySample(int first, int count) => _bySample.AsSpan(first * Stride, count * Stride);

    /// <summary>[component, <see cref="TileSamples"/>].</summary>
    public ReadOnlySpan<float> ByComponent(int tile) =>
        _byComponent.AsSpan(tile * TileSamples * Components, TileSamples * Components);

    /// <returns>Where each sample without a missing value starts, and the mean of those samples.</returns>
    private static (int[] Rows, double[] Mean) CompleteRows(ReadOnlySpan<float> samples, int channelCount)
    {
        var rows = new List<int>(samples.Length / channelCount);
        double[] sum = new double[channelCount];
        double[] row = new double[channelCount];
        for (int start = 0; start + channelCount <= samples.Length; start += channelCount)
        {
            TensorPrimitives.ConvertTruncating(samples.Slice(start, channelCount), row.AsSpan());
            if (double.IsFinite(TensorPrimitives.Sum<double>(row)))
            {
                rows.Add(start);
                TensorPrimitives.Add<double>(sum, row, sum);
            }
        }

        return ([.. rows], [.. sum.Select(total => total / rows.Count)]);
    }

    // Correlations, not covariances: one loose electrode with a huge signal must not hide the others.
    private static int RankOf(Matrix<double> covariance)
    {
        Vector<double> variances = covariance.Diagonal();
        double flat = FlatVariance * variances.Maximum();
        double[] scales = [.. variances.Select(variance => variance > flat ? 1 / Math.Sqrt(variance) : 0)];
        Matrix<double> correlation = covariance.MapIndexed((i, j, value) => value * scales[i] * scales[j]);
        double[] values = new SymmetricEigen(scales.Length).Decompose(correlation.AsColumnMajorArray()).Values;
        return values.Count(value => value > RankTolerance * values[0]);
    }

    // In double precision, since the rank rests on the smallest eigenvalues.
    private Matrix<double> Covariance(ReadOnlySpan<float> samples, int[] rows)
    {
        int channels = Mean.Length;
        double[] tile = new double[channels * TileSamples];
        double[] sums = new double[channels * channels];
        foreach (int[] chunk in rows.Chunk(TileSamples))
        {
            Centre(samples, chunk, tile);
            Kernels.MultiplyTransposed<double>(
                tile,
                tile,
                sums,
                channels,
                chunk.Length,
                channels,
                scale: 1.0 / Samples,
                keep: 1
            );
        }

        return CreateMatrix.Dense(channels, channels, sums);
    }

    private void Project(ReadOnlySpan<float> samples, int[] rows)
    {
        int channels = Mean.Length;
        float[] weights = Whitening.Transpose().ToFloats();
        float[] narrowed = new float[channels * TileSamples];
        double[] tile = new double[narrowed.Length];
        foreach ((int index, int[] chunk) in rows.Chunk(TileSamples).Index())
        {
            Centre(samples, chunk, tile);
            TensorPrimitives.ConvertTruncating<double, float>(tile, narrowed);
            Span<float> bySample = _bySample.AsSpan(index * TileSamples * Stride);
            Span<float> byComponent = _byComponent.AsSpan(index * TileSamples * Components);
            Kernels.MultiplyStrided<float>(
                narrowed,
                (channels, 1),
                weights,
                Components,
                bySample,
                Stride,
                chunk.Length,
                channels,
                Components
            );
            for (int t = 0; t < chunk.Length; t++)
            {
                Matrices.Transpose(bySample[(t * Stride)..], 1, Components, byComponent[t..], TileSamples);
            }
        }
    }

    private void Centre(ReadOnlySpan<float> samples, int[] rows, double[] tile)
    {
        for (int t = 0; t < rows.Length; t++)
        {
            Span<double> row = tile.AsSpan(t * Mean.Length, Mean.Length);
            TensorPrimitives.ConvertTruncating(samples.Slice(rows[t], Mean.Length), row);
            TensorPrimitives.Subtract(row, Mean, row);
        }
    }
}
