using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Functional;

/// <summary>
/// Group least angle regression (Yuan and Lin), by least squares on the labels, since Yi gives no logistic form.
/// </summary>
internal static class GroupLars
{
    /// <summary>
    /// The groups in the order in which their correlation with the residual ties that of those before them.
    /// </summary>
    /// <param name="groups">Each [trial, score], centred and orthonormal.</param>
    public static int[] Order(Matrix<double>[] groups, double[] targets, int most)
    {
        Vector<double> residual = CreateVector.Dense(targets) - targets.Average();
        double Pull(int g) => Math.Pow((residual * groups[g]).L2Norm(), 2) / groups[g].ColumnCount;
        List<int> active = [.. Enumerable.Range(0, groups.Length).OrderByDescending(Pull).Take(1)];
        while (
            active.Count < Math.Min(most, groups.Length)
            && (active.Count + 1) * groups[0].ColumnCount < targets.Length - 1
        )
        {
            Matrix<double> design = CreateMatrix.DenseOfColumnVectors(
                active.SelectMany(g => groups[g].EnumerateColumns())
            );
            Vector<double> direction = design * (design.Scatter().Raised(-1) * (residual * design));
            double level = Pull(active[0]);

            // Along the direction the active groups' pull falls as (1 − α)²·level.
            // The tie is the root in [0, 1] of a·α² − 2b·α + c, with c ≤ 0.
            double Tie(int g)
            {
                Vector<double> now = residual * groups[g];
                Vector<double> change = direction * groups[g];
                double a = (change * change / now.Count) - level;
                double b = (now * change / now.Count) - level;
                double c = Math.Min(0, (now * now / now.Count) - level);
                return c / (b - Math.Sqrt(Math.Max(0, (b * b) - (a * c)))) is >= 0 and <= 1 and var alpha ? alpha : 1;
            }

            (double step, int next) = Enumerable.Range(0, groups.Length).Except(active).Min(g => (Tie(g), g));
            residual -= step * direction;
            active.Add(next);
        }

        return [.. active];
    }
}
