namespace Bci.Calibration.Auto;

internal static class Softplus
{
    /// <summary>log(1 + eˣ), without overflow.</summary>
    public static double Of(double x) => Math.Max(x, 0) + Math.Log(1 + Math.Exp(-Math.Abs(x)));
}
