using Bci.Core.Numerics;

namespace Bci.Core.Tests.Numerics;

public class MatrixFunctionTests
{
    [Theory]
    [
        InlineData(1, 0.05, 3),
        InlineData(3, 0.05, 0.06),
        InlineData(3, 0.05, 150),
        InlineData(21, 0.2, 30),
        InlineData(128, 0.2, 12)
    ]
    public void MatrixLog_PlantedSpectrum_GivesItsLogarithms(int size, double smallest, double largest)
    {
        double Value(int i) => smallest * Math.Pow(largest / smallest, (double)i / Math.Max(1, size - 1));
        float[] result = new float[size * size];

        new MatrixLog(size).Compute(WithSpectrum(size, Value), smallest, result);

        Assert.Equal(WithSpectrum(size, i => Math.Log(Value(i))), result, (a, b) =>
            Math.Abs(a - b) < 2 * MatrixLog.Tolerance
        );
    }

    [Theory]
    [InlineData(3, 1e-12), InlineData(21, 1), InlineData(128, 1e6)]
    public void InverseRoot_RankDeficientAtAnyScale_GivesTheRegularisedRoot(int size, double scale)
    {
        double Value(int i) => i == 0 ? 0 : scale * Math.Pow(1000, -(double)i / size);
        double floor = 0.003 * Enumerable.Range(0, size).Average(Value);
        float[] result = new float[size * size];

        new InverseRoot(size, ridge: 0.003).Compute(WithSpectrum(size, Value), result);

        Assert.Equal(WithSpectrum(size, i => 1 / Math.Sqrt(Value(i) + floor)), result, (a, b) =>
            Math.Abs(a - b) < 1e-3 / Math.Sqrt(floor)
        );
    }

    // The sine transform's rows are orthonormal, so they serve as eigenvectors.
    private static float[] WithSpectrum(int size, Func<int, double> value)
    {
        double[][] vectors =
        [
            .. Enumerable
                .Range(1, size)
                .Select(k =>
                    Enumerable
                        .Range(1, size)
                        .Select(n => Math.Sqrt(2.0 / (size + 1)) * double.SinPi((double)k * n / (size + 1)))
                        .ToArray()
                ),
        ];
        double[] values = [.. Enumerable.Range(0, size).Select(value)];
        return
        [
            .. Enumerable
                .Range(0, size * size)
                .Select(i =>
                    (float)vectors.Select((vector, k) => values[k] * vector[i / size] * vector[i % size]).Sum()
                ),
        ];
    }
}
