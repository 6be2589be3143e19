using Bci.Calibration.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Ica;

/// <summary>Symmetric FastICA (Hyvärinen 1999; Viana §3.3.1).</summary>
/// <remarks>W ← E[tanh(y)·zᵀ] − diag(E[tanh′ y])·W, then orthogonalised.</remarks>
/// <param name="Tolerance">On the largest 1 − |cos| between a row and its successor.</param>
internal sealed record FastIca(double Tolerance = 1e-6, int MaxIterations = 1000) : IIcaMethod
{
    public Separation Separate(WhitenedSignal signal, FitContext context) =>
        Separate(signal, Matrices.RandomRotation(signal.Components, context.Seed), context);

    public Separation Separate(WhitenedSignal signal, Matrix<double> unmixing, FitContext context)
    {
        for (int iteration = 1; iteration <= MaxIterations; iteration++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            context.Progress?.Report((double)iteration / MaxIterations);
            var moments = new ScoreMoments(signal, unmixing);
            Matrix<double> scaled = unmixing.MapIndexed((row, _, weight) => moments.Slope[row] * weight);
            Matrix<double> next = (moments.ScoreBySignal - scaled).Orthogonalised();
            double change = Matrices.LargestRowChange(next, unmixing);
            unmixing = next;
            if (change < Tolerance)
            {
                return new Separation(unmixing, iteration, Converged: true);
            }
        }

        return new Separation(unmixing, MaxIterations, Converged: false);
    }
}
