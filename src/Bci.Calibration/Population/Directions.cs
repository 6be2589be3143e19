using System.Numerics.Tensors;

namespace Bci.Calibration.Population;

internal static class Directions
{
    /// <summary>A copy of length 1; zero stays zero.</summary>
    public static double[] Normalised(double[] values)
    {
        double length = TensorPrimitives.Norm<double>(values);
        return Array.ConvertAll(values, value => length > 0 ? value / length : 0);
    }

    /// <summary>first + factor · second.</summary>
    public static double[] Plus(double[] first, double factor, double[] second)
    {
        double[] sum = new double[first.Length];
        TensorPrimitives.MultiplyAdd(second, factor, first, sum);
        return sum;
    }
}
