using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Bci.Calibration.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Ica;

/// <summary>Finds the rotation that makes a set of symmetric matrices most nearly diagonal, by Jacobi angles (Cardoso and Souloumiac 1996).</summary>
/// <remarks>The same entry of every matrix is stored side by side, so one plane rotation turns all the matrices at once.</remarks>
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

    /// <param name="sampleCount">Sets the smallest angle worth turning: a hundredth of the sampling error 1/√T.</param>
    public Separation Solve(int sampleCount, FitContext context)
    {
        double leastAngle = 0.01 / Math.Sqrt(sampleCount);
        double[,] rotation = CreateMatrix.DenseIdentity<double>(size).ToArray();
        int sweep = 0;
        bool turned = true;
        for (; turned && sweep < MostSweeps; sweep++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            context.Progress?.Report((double)sweep / MostSweeps);
            turned = false;
            for (int p = 0; p < size; p++)
            {
                for (int q = p + 1; q < size; q++)
                {
                    double angle = BestAngle(p, q);
                    if (Math.Abs(angle) > leastAngle)
                    {
                        Turn(p, q, angle, rotation);
                        turned = true;
                    }
                }
            }
        }

        return new Separation(CreateMatrix.DenseOfArray(rotation), sweep, !turned);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double BestAngle(int p, int q)
    {
        Span<Vector512<float>> first = Wide.Of(Entry(p, p)),
            second = Wide.Of(Entry(q, q)),
            between = Wide.Of(Entry(p, q));
        Vector512<float> along = default,
            across = default;
        for (int k = 0; k < between.Length; k++)
        {
            Vector512<float> difference = first[k] - second[k],
                sum = between[k] + between[k];
            along += (difference * difference) - (sum * sum);
            across += difference * sum;
        }

        return Math.Atan2(2 * Vector512.Sum(across), Vector512.Sum(along)) / 4;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Turn(int p, int q, double angle, double[,] rotation)
    {
        (double sine, double cosine) = Math.SinCos(angle);
        (float s, float c) = ((float)sine, (float)cosine);
        for (int r = 0; r < size; r++)
        {
            (rotation[p, r], rotation[q, r]) = (
                (cosine * rotation[p, r]) + (sine * rotation[q, r]),
                (cosine * rotation[q, r]) - (sine * rotation[p, r])
            );
            Span<Vector512<float>> withP = Wide.Of(Entry(r, p)),
                withQ = Wide.Of(Entry(r, q));
            for (int k = 0; r != p && r != q && k < withP.Length; k++)
            {
                (withP[k], withQ[k]) = ((c * withP[k]) + (s * withQ[k]), (c * withQ[k]) - (s * withP[k]));
            }
        }

        Span<Vector512<float>> first = Wide.Of(Entry(p, p)),
            second = Wide.Of(Entry(q, q)),
            between = Wide.Of(Entry(p, q));
        for (int k = 0; k < between.Length; k++)
        {
            Vector512<float> difference = second[k] - first[k],
                moved = (s * s * difference) + (2 * c * s * between[k]);
            (first[k], second[k], between[k]) = (
                first[k] + moved,
                second[k] - moved,
                (c * s * difference) + (((c * c) - (s * s)) * between[k])
            );
        }
    }
}
