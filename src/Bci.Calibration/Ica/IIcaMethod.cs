using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Ica;

/// <summary>One way to separate sources. Whitening, rank, scale and order are shared: see <see cref="IcaMethods"/>.</summary>
internal interface IIcaMethod
{
    Separation Separate(WhitenedSignal signal, FitContext context);
}

/// <param name="Unmixing">[source, whitened component], at any scale.</param>
internal sealed record Separation(Matrix<double> Unmixing, int Iterations, bool Converged);
