using Bci.Calibration.Functional;
using Bci.Core;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Tests.Functional;

public class FunctionalPcaTests
{
    // The last has fewer curves than splines.
    [Theory]
    [InlineData(5, 80), InlineData(10, 80), InlineData(50, 80), InlineData(50, 12)]
    public void Fpca_AllComponents_MeetsItsIdentities(int splines, int curves)
    {
        var random = new Random(splines);
        var basis = new SplineBasis(splines, 200, 4, 30);
        Matrix<double> coefficients = basis.Fit(CreateMatrix.Dense(curves, 200, (_, _) => 3 + random.Gaussian()));
        Matrix<double> centred = coefficients.Centred();
        var pca = new FunctionalPca(basis, coefficients, Math.Min(splines, curves - 1));
        Matrix<double> b = pca.Eigenfunctions;
        Matrix<double> scores = pca.Scores(coefficients);

        AssertClose(CreateMatrix.DenseIdentity<double>(b.ColumnCount), b.Transpose() * basis.Gram * b);
        AssertClose(CreateMatrix.DenseOfDiagonalArray(pca.Eigenvalues), scores.Transpose() * scores / (curves - 1));
        Assert.Equal(
            1,
            pca.Eigenvalues.Sum() / ((centred * basis.Gram * centred.Transpose()).Trace() / (curves - 1)),
            1e-8
        );
        AssertClose(centred, scores * b.Transpose());
    }

    [Fact]
    public void Basis_Cubic_IsFittedAndIntegratedExactly()
    {
        var basis = new SplineBasis(9, 40, 0, 2);
        Matrix<double> cubic = CreateMatrix.Dense(1, 40, (_, n) => Math.Pow(basis.Positions[n], 3));
        Matrix<double> coefficients = basis.Fit(cubic);

        AssertClose(cubic, coefficients * basis.Values);
        Assert.Equal(128 / 7.0, (coefficients * basis.Gram * coefficients.Transpose())[0, 0], 1e-9);
    }

    [Theory]
    [InlineData(3), InlineData(41)]
    public void Basis_ImpossibleCount_NamesTheLimits(int splines) =>
        Assert.Contains("4 to 40", Assert.Throws<BadInputException>(() => new SplineBasis(splines, 40, 0, 1)).Message);

    [Fact]
    public void Basis_MissingValue_IsRefused() =>
        Assert.Contains(
            "finite",
            Assert
                .Throws<BadInputException>(() =>
                    new SplineBasis(5, 40, 0, 1).Fit(CreateMatrix.Dense(2, 40, double.NaN))
                )
                .Message
        );

    [Fact]
    public void Fobi_ThreeKurtoses_RecoversEachVariable()
    {
        var random = new Random(1);
        Matrix<double> sources = CreateMatrix.Dense(5000, 3, (_, k) => k switch
            {
                0 => random.NextDouble(),
                1 => random.Gaussian(),
                _ => -Math.Log(1 - random.NextDouble()),
            });
        Matrix<double> mixed = sources * CreateMatrix.Dense(3, 3, (_, _) => random.Gaussian());
        (Matrix<double> whitening, Matrix<double> rotation) = Axes.Fobi(mixed);

        Assert.All(
            Scores.Matched(
                sources.ToColumnArrays(),
                (mixed * whitening * rotation).ToColumnArrays(),
                Scores.AbsoluteCorrelation
            ),
            r => Assert.InRange(r, 0.98, 1)
        );
    }

    [Fact]
    public void Match_GreedyChoiceIsWrong_FindsTheBestTotal()
    {
        double[,] similarity =
        {
            { 0.9, 0.8 },
            { 0.8, 0 },
        };

        Assert.Equal([1, 0], Scores.Match(2, (i, j) => similarity[i, j]));
    }

    internal static void AssertClose(Matrix<double> expected, Matrix<double> actual, double relative = 1e-8) =>
        Assert.InRange((expected - actual).FrobeniusNorm() / expected.FrobeniusNorm(), 0, relative);
}
