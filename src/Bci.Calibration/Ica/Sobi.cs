using Bci.Core.Numerics;

namespace Bci.Calibration.Ica;

/// <summary>Second-order blind identification (Belouchrani et al. 1997; Viana §3.4): diagonalises the lagged covariances together.</summary>
/// <param name="Lags">The delays are 1 to this many samples.</param>
internal sealed record Sobi(int Lags = 100) : IIcaMethod
{
    private const int Tile = WhitenedSignal.TileSamples;

    public Separation Separate(WhitenedSignal signal, FitContext context)
    {
        int n = signal.Components,
            stride = signal.Stride,
            lags = Math.Clamp(signal.Samples / 3, 1, Lags);
        var matrices = new JointDiagonaliser(n, lags);
        float[] later = new float[(Tile + lags) * stride],
            sums = new float[lags * n * stride];
        for (int tile = 0; tile < signal.Tiles; tile++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            Array.Clear(later);
            signal.BySample(tile * Tile, Math.Min(Tile + lags, signal.Samples - (tile * Tile))).CopyTo(later);
            for (int lag = 1; lag <= lags; lag++)
            {
                Span<float> sum = sums.AsSpan((lag - 1) * n * stride, n * stride);
                Kernels.Multiply<float>(
                    signal.ByComponent(tile),
                    later.AsSpan(lag * stride, Tile * stride),
                    sum,
                    n,
                    Tile,
                    stride,
                    keep: 1
                );
            }
        }

        for (int k = 0; k < lags; k++)
        {
            ReadOnlySpan<float> sum = sums.AsSpan(k * n * stride);
            for (int i = 0; i < n; i++)
            {
                for (int j = 0; j <= i; j++)
                {
                    matrices.Entry(i, j)[k] =
                        (sum[(i * stride) + j] + sum[(j * stride) + i]) / (2f * (signal.Samples - k - 1));
                }
            }
        }

        return matrices.Solve(signal.Samples, context);
    }
}
