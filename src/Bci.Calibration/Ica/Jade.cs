using System.Numerics.Tensors;
using Bci.Calibration.Numerics;
using Bci.Core;
using Bci.Core.Numerics;

namespace Bci.Calibration.Ica;

/// <summary>JADE: joint diagonalisation of fourth-order cumulants (Cardoso and Souloumiac 1993; Viana §3.5).</summary>
/// <remarks>
/// It uses all n(n+1)/2 matrices, not the n leading eigenmatrices, so the criterion does not rely on the ICA model.
/// For a white signal, cum(i, j, k, l) = E[zᵢzⱼzₖzₗ] − δᵢⱼδₖₗ − δᵢₖδⱼₗ − δᵢₗδⱼₖ.
/// </remarks>
internal sealed record Jade : IIcaMethod
{
    private const int Tile = WhitenedSignal.TileSamples;

    // Memory grows with the fourth power of the components: 100 MB here.
    private const int MostComponents = 100;

    public Separation Separate(WhitenedSignal signal, FitContext context)
    {
        int n = signal.Components;
        if (n > MostComponents)
        {
            throw new BadInputException(
                $"JADE can separate {MostComponents} components at most, and this signal has {n}. "
                    + "Ask for fewer components, or use picard."
            );
        }

        (int I, int J)[] pairs = LowerTriangle(n);
        var cumulants = new JointDiagonaliser(n, pairs.Length);
        SumFourthMoments(signal, pairs, cumulants.Entries, context.Cancellation);
        foreach ((int row, (int i, int j)) in pairs.Index())
        {
            Span<float> entry = cumulants.Entry(i, j);
            foreach ((int column, (int k, int l)) in pairs.Index())
            {
                float cumulant = (entry[column] / signal.Samples) - GaussianMoment(i, j, k, l);

                // The matrix for k ≠ l stands for (l, k) too, and so counts twice in the sum of squares.
                entry[column] = k == l ? cumulant : cumulant * MathF.Sqrt(2);
            }
        }

        return cumulants.Solve(signal.Samples, context);
    }

    private static (int I, int J)[] LowerTriangle(int size)
    {
        List<(int I, int J)> pairs = [];
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                pairs.Add((i, j));
            }
        }

        return [.. pairs];
    }

    /// <summary>E[zᵢzⱼzₖzₗ] of a white Gaussian signal.</summary>
    private static int GaussianMoment(int i, int j, int k, int l) =>
        (Delta(i, j) * Delta(k, l)) + (Delta(i, k) * Delta(j, l)) + (Delta(i, l) * Delta(j, k));

    private static int Delta(int i, int j) => i == j ? 1 : 0;

    private static void SumFourthMoments(
        WhitenedSignal signal,
        (int I, int J)[] pairs,
        float[] sums,
        CancellationToken cancellation
    )
    {
        int stride = Wide.RoundUp(pairs.Length);
        float[] products = new float[pairs.Length * Tile];
        float[] transposed = new float[Tile * stride];
        for (int tile = 0; tile < signal.Tiles; tile++)
        {
            cancellation.ThrowIfCancellationRequested();
            ReadOnlySpan<float> z = signal.ByComponent(tile);
            foreach ((int pair, (int i, int j)) in pairs.Index())
            {
                TensorPrimitives.Multiply(
                    z.Slice(i * Tile, Tile),
                    z.Slice(j * Tile, Tile),
                    products.AsSpan(pair * Tile, Tile)
                );
            }

            Matrices.Transpose(products, pairs.Length, Tile, transposed, stride);
            Kernels.Multiply<float>(products, transposed, sums, pairs.Length, Tile, stride, keep: 1);
        }
    }
}
