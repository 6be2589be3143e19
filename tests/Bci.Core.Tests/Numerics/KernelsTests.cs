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
            Transposition.Transpose<float>(a, transposed, rows, inner);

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

    [Theory]
    [InlineData(1), InlineData(21), InlineData(32), InlineData(35), InlineData(64), InlineData(70), InlineData(261)]
    public void MultiplySymmetric_AnySize_GivesTheWholeProduct(int size)
    {
        float[] rows = TestSignals.Noise(300, size, seed: size, 1);
        float[] expected = new float[size * size];
        float[] actual = [.. expected.Select(_ => float.NaN)];
        Kernels.MultiplyTransposed<float>(rows, rows, expected, size, 300, size, scale: 0.5);

        Kernels.MultiplySymmetric(rows, rows, actual, size, 300);
        Kernels.MultiplySymmetric(rows, rows, actual, size, 300, scale: 1, keep: -0.5);

        Assert.Equal(expected, actual, (x, y) => Math.Abs(x - y) < 1e-3);
    }

    [Fact]
    public void ColumnSums_AnyShape_MatchTheDefinition()
    {
        var random = new Random(1);
        for (int round = 0; round < 200; round++)
        {
            int rows = 2 * random.Next(1, 20);
            int columns = random.Next(1, 140);
            int stride = round % 2 == 0 ? 1 : columns;
            float[] weights = TestSignals.Noise(rows, 1, round, 1);
            float[] a = TestSignals.Noise(rows, columns, round + 1000, 1);
            float[] b = TestSignals.Noise(rows, columns, round + 2000, 1);
            float[] weighted = new float[columns];
            float[] products = new float[columns];

            ColumnSums.Weighted<float>(weights, a, stride, weighted);
            ColumnSums.OfProducts<float>(a, b, products);

            for (int c = 0; c < columns; c++)
            {
                IEnumerable<int> all = Enumerable.Range(0, rows);
                Assert.Equal(all.Sum(r => (double)weights[r] * a[(r * stride) + c]), weighted[c], 1e-4);
                Assert.Equal(all.Sum(r => (double)a[(r * columns) + c] * b[(r * columns) + c]), products[c], 1e-4);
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
