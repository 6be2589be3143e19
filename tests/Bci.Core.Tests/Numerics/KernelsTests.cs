using Bci.Core.Numerics;

namespace Bci.Core.Tests.Numerics;

public class KernelsTests
{
    [Fact]
    public void Multiply_AnyShape_MatchesTheDefinition()
    {
        var random = new Random(1);
        for (int round = 0; round < 400; round++)
        {
            int rows = random.Next(1, 11);
            int inner = random.Next(1, round % 10 == 0 ? 600 : 20);
            int columns = random.Next(1, round % 7 == 0 ? 300 : 70);
            float[] a = TestSignals.Noise(rows, inner, round, 1);
            float[] b = TestSignals.Noise(inner, columns, -round - 999, 1);
            float[] old = TestSignals.Noise(rows, columns, 5, 1);
            float[] transposed = new float[a.Length];
            float[] plain = [.. old];
            float[] viaTranspose = [.. old.Select(_ => float.NaN)];
            Kernels.Transpose<float>(a, transposed, rows, inner);

            Kernels.Multiply<float>(a, b, plain, rows, inner, columns, scale: 2, keep: -3);
            Kernels.MultiplyTransposed<float>(transposed, b, viaTranspose, rows, inner, columns);

            for (int i = 0; i < plain.Length; i++)
            {
                double sum = Enumerable
                    .Range(0, inner)
                    .Sum(k => (double)a[(i / columns * inner) + k] * b[(k * columns) + (i % columns)]);
                Assert.Equal((2 * sum) - (3 * old[i]), plain[i], 1e-3);
                Assert.Equal(sum, viaTranspose[i], 1e-3);
            }
        }
    }

    [Fact]
    public void Multiply_ShortOutput_IsRefused() =>
        Assert.Throws<ArgumentException>(() =>
            Kernels.Multiply<float>(new float[4], new float[4], new float[3], 2, 2, 2)
        );

    // Two of them are rank-deficient.
    [Theory]
    [InlineData(1, 1), InlineData(2, 5), InlineData(3, 1), InlineData(21, 50), InlineData(64, 10)]
    public void Decompose_Covariance_GivesOrthonormalVectorsThatRebuildIt(int size, int samples)
    {
        double[] data = [.. TestSignals.Noise(samples, size, seed: 3, 1).Select(x => (double)x)];
        double[] matrix = new double[size * size];
        double[] rebuilt = new double[size * size];
        double[] identity = new double[size * size];
        Kernels.MultiplyTransposed<double>(data, data, matrix, size, samples, size);

        var eigen = new SymmetricEigen(size).Decompose(matrix);
        eigen.Compose(value => value, rebuilt);
        eigen.Compose(_ => 1, identity);

        Assert.Equal(matrix, rebuilt, (x, y) => Math.Abs(x - y) < 1e-10);
        Assert.Equal(Kernels.Identity<double>(size), identity, (x, y) => Math.Abs(x - y) < 1e-12);
        Assert.Equal(eigen.Values.OrderDescending(), eigen.Values);
    }
}
