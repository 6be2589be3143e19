using Bci.Calibration.Auto;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Tests.Auto;

public class RidgeProblemTests
{
    [Theory]
    [InlineData(1, 5), InlineData(30, 200), InlineData(150, 170), InlineData(90, 37)] // The last is the primal form.
    public void Solve_AnyShape_MatchesTheTextbookFormulasInMathNet(int rows, int columns)
    {
        const double Ridge = 0.4;
        double[] design = [.. TestSignals.Noise(rows, columns, seed: 1, deviation: 0.1)];
        double[] targets = [.. TestSignals.Noise(rows, 1, seed: 2, deviation: 1)];

        (double[][] weights, double logEvidence) = new RidgeProblem(design, rows).Solve([targets], Ridge);

        Matrix<double> z = CreateMatrix.Dense(columns, rows, design).Transpose();
        Vector<double> t = CreateVector.Dense(targets);
        var factor = (z.TransposeAndMultiply(z) + (Ridge * CreateMatrix.DenseIdentity<double>(rows))).Cholesky();
        Vector<double> dual = factor.Solve(t);
        Assert.InRange((z.TransposeThisAndMultiply(dual) - CreateVector.Dense(weights[0])).L2Norm(), 0, 1e-10);
        Assert.Equal(-0.5 * (factor.DeterminantLn + (rows * Math.Log(t * dual))), logEvidence, tolerance: 1e-9);
    }
}
