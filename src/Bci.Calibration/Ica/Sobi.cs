using Bci.Core.Numerics;

namespace Bci.Calibration.Ica;

/// <summary>Second-order blind identification (Belouchrani et al. 1997; Viana §3.4).</summary>
/// <remarks>It diagonalises the symmetric parts of the lagged covariances together.</remarks>
/// <param name="Lags">The delays are 1 to this many samples.</param>
internal sealed record Sobi(int Lags = 100) : IIcaMethod
{
    private const int Tile = WhitenedSignal.TileSamples;

    public Separation Separate(WhitenedSignal signal, FitContext context)
    {
        int n = signal.Components;
        int stride = signal.Stride;
        int lags = Math.Clamp(signal.Samples / 3, 1, Lags);
        float[] sums = SumLaggedProducts(signal, lags, context.Cancellation);
        var covariances = new JointDiagonaliser(n, lags);
        for (int lag = 1; lag <= lags; lag++)
        {
            ReadOnlySpan<float> sum = sums.AsSpan((lag - 1) * n * stride);
            for (int i = 0; i < n; i++)
            {
                for (int j = 0; j <= i; j++)
                {
                    float bothWays = sum[(i * stride) + j] + sum[(j * stride) + i];
                    covariances.Entry(i, j)[lag - 1] = bothWays / (2f * (signal.Samples - lag));
                }
            }
        }

        return covariances.Solve(signal.Samples, context);
    }

    /// <summary>[lag − 1, i, j] = Σₜ zᵢ(t)·zⱼ(t + lag), each row padded to the signal's stride.</summary>
    private static float[] SumLaggedProducts(WhitenedSignal signal, int lags, CancellationToken cancellation)
    {
        int n = signal.Components;
        int stride = signal.Stride;
        float[] sums = new float[lags * n * stride];
        float[] extendedTile = new float[(Tile + lags) * stride];
        for (int tile = 0; tile < signal.Tiles; tile++)
        {
            cancellation.ThrowIfCancellationRequested();
            int first = tile * Tile;
            Array.Clear(extendedTile);
            signal.BySample(first, Math.Min(Tile + lags, signal.Samples - first)).CopyTo(extendedTile);
            for (int lag = 1; lag <= lags; lag++)
            {
                Span<float> later = extendedTile.AsSpan(lag * stride, Tile * stride);
                Span<float> sum = sums.AsSpan((lag - 1) * n * stride, n * stride);
                Kernels.Multiply<float>(signal.ByComponent(tile), later, sum, n, Tile, stride, keep: 1);
            }
        }

        return sums;
    }
}
