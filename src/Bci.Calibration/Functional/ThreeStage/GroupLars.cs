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
        double Correlation(int g) => Math.Pow((residual * groups[g]).L2Norm(), 2) / groups[g].ColumnCount;
        List<int> active = [.. Enumerable.Range(0, groups.Length).OrderByDescending(Correlation).Take(1)];
        while (active.Count < Math.Min(most, groups.Length))
        {
            // Least squares needs fewer columns than trials.
            if ((active.Count + 1) * groups[0].ColumnCount >= targets.Length - 1)
            {
                break;
            }

            Matrix<double> design = CreateMatrix.DenseOfColumnVectors(
                active.SelectMany(g => groups[g].EnumerateColumns())
            );
            Vector<double> direction = design * (design.Scatter().Raised(-1) * (residual * design));
            double level = Correlation(active[0]);
            IEnumerable<int> inactive = Enumerable.Range(0, groups.Length).Except(active);
            (double step, int next) = inactive.Min(g => (StepToTie(groups[g], residual, direction, level), g));
            residual -= step * direction;
            active.Add(next);
        }

        return [.. active];
    }

    // Along the direction, the active groups' mean squared correlation falls as (1 − α)²·level.
    // The tie is the root in [0, 1] of a·α² − 2b·α + c, with c ≤ 0.
    private static double StepToTie(
        Matrix<double> group,
        Vector<double> residual,
        Vector<double> direction,
        double level
    )
    {
        Vector<double> now = residual * group;
        Vector<double> change = direction * group;
        double a = (change * change / now.Count) - level;
        double b = (now * change / now.Count) - level;
        double c = Math.Min(0, (now * now / now.Count) - level);
        double alpha = c / (b - Math.Sqrt(Math.Max(0, (b * b) - (a * c))));
        return alpha is >= 0 and <= 1 ? alpha : 1;
    }
}
