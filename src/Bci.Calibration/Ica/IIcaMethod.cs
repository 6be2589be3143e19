using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Ica;

/// <summary>One way to separate sources. <see cref="IcaMethods"/> sees to whitening, rank, scale and order.</summary>
internal interface IIcaMethod
{
    Separation Separate(WhitenedSignal signal, FitContext context);
}

/// <param name="Unmixing">[source, whitened component], at any scale.</param>
internal sealed record Separation(Matrix<double> Unmixing, int Iterations, bool Converged);
