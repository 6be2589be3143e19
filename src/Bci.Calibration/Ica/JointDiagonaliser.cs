using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Bci.Calibration.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Ica;

/// <summary>Finds the rotation that makes a set of symmetric matrices most nearly diagonal.</summary>
/// <remarks>
/// By Jacobi angles (Cardoso and Souloumiac 1996). The same entry of every matrix is stored side by side, so one
/// plane rotation applies to all matrices at once.
/// </remarks>
internal sealed class JointDiagonaliser(int size, int matrixCount)
{
    private const int MostSweeps = 500;

    private readonly int _stride = Wide.RoundUp(matrixCount);

    /// <summary>[<see cref="PairIndex"/>, matrix], each row filled with zeros up to a whole vector.</summary>
    public float[] Entries { get; } = new float[PairCount(size) * Wide.RoundUp(matrixCount)];

    public static int PairCount(int size) => size * (size + 1) / 2;

    public static int PairIndex(int i, int j) => PairCount(Math.Max(i, j)) + Math.Min(i, j);

    /// <summary>Entry (i, j), which is also (j, i), of every matrix.</summary>
    public Span<float> Entry(int i, int j) => Entries.AsSpan(PairIndex(i, j) * _stride, _stride);

    /// <param name="sampleCount">Sets the smallest angle to rotate by: 1% of the sampling error 1/√T.</param>
    public Separation Solve(int sampleCount, FitContext context)
    {
        double leastAngle = 0.01 / Math.Sqrt(sampleCount);
        double[,] rotation = CreateMatrix.DenseIdentity<double>(size).ToArray();
        for (int sweep = 1; sweep <= MostSweeps; sweep++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            context.Progress?.Report((sweep - 1.0) / MostSweeps);
            if (!Sweep(leastAngle, rotation))
            {
                return new Separation(CreateMatrix.DenseOfArray(rotation), sweep, Converged: true);
            }
        }

        return new Separation(CreateMatrix.DenseOfArray(rotation), MostSweeps, Converged: false);
    }

    /// <returns>Whether any plane was rotated.</returns>
    private bool Sweep(double leastAngle, double[,] rotation)
    {
        bool rotated = false;
        for (int p = 0; p < size; p++)
        {
            for (int q = p + 1; q < size; q++)
            {
                double angle = BestAngle(p, q);
                if (Math.Abs(angle) > leastAngle)
                {
                    Rotate(p, q, angle, rotation);
                    rotated = true;
                }
            }
        }

        return rotated;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double BestAngle(int p, int q)
    {
        Span<Vector512<float>> first = Wide.Of(Entry(p, p));
        Span<Vector512<float>> second = Wide.Of(Entry(q, q));
        Span<Vector512<float>> between = Wide.Of(Entry(p, q));
        Vector512<float> along = default;
        Vector512<float> across = default;
        for (int k = 0; k < between.Length; k++)
        {
            Vector512<float> difference = first[k] - second[k];
            Vector512<float> sum = between[k] + between[k];
            along += (difference * difference) - (sum * sum);
            across += difference * sum;
        }

        return Math.Atan2(2 * Vector512.Sum(across), Vector512.Sum(along)) / 4;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Rotate(int p, int q, double angle, double[,] rotation)
    {
        (double sine, double cosine) = Math.SinCos(angle);
        float s = (float)sine;
        float c = (float)cosine;
        for (int r = 0; r < size; r++)
        {
            double oldP = rotation[p, r];
            double oldQ = rotation[q, r];
            rotation[p, r] = (cosine * oldP) + (sine * oldQ);
            rotation[q, r] = (cosine * oldQ) - (sine * oldP);
            if (r == p || r == q)
            {
                continue;
            }

            Span<Vector512<float>> withP = Wide.Of(Entry(r, p));
            Span<Vector512<float>> withQ = Wide.Of(Entry(r, q));
            for (int k = 0; k < withP.Length; k++)
            {
                Vector512<float> x = withP[k];
                Vector512<float> y = withQ[k];
                withP[k] = (c * x) + (s * y);
                withQ[k] = (c * y) - (s * x);
            }
        }

        // The 2 × 2 block of p and q is rotated from both sides.
        Span<Vector512<float>> first = Wide.Of(Entry(p, p));
        Span<Vector512<float>> second = Wide.Of(Entry(q, q));
        Span<Vector512<float>> between = Wide.Of(Entry(p, q));
        for (int k = 0; k < between.Length; k++)
        {
            Vector512<float> difference = second[k] - first[k];
            Vector512<float> moved = (s * s * difference) + (2 * c * s * between[k]);
            first[k] += moved;
            second[k] -= moved;
            between[k] = (c * s * difference) + (((c * c) - (s * s)) * between[k]);
        }
    }
}
