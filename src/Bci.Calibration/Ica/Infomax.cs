using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Bci.Calibration.Numerics;
using Bci.Core.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Ica;

/// <summary>Infomax by the natural gradient on shuffled blocks (Viana §3.1 and §3.2).</summary>
/// <remarks>
/// W ← W + η·Σ (I − φ(y)·yᵀ)·W. Bell and Sejnowski's (1995) logistic score is φ = tanh(y/2). The extended rule of Lee,
/// Girolami and Sejnowski (1999) is φ = y ± tanh y, its signs chosen anew before each pass. Block size, rate and
/// annealing are the customary ones of EEGLAB and MNE. The signal is centred, so there is no bias.
/// </remarks>
/// <param name="Tolerance">On the summed squared change of W over one pass.</param>
internal sealed record Infomax(bool Extended, double Tolerance = 1e-6, int MaxPasses = 500) : IIcaMethod
{
    private const double Annealing = 0.9;
    private const double AnnealingCosine = 0.5;
    private const double DivergedChange = 1e8;

    public Separation Separate(WhitenedSignal signal, FitContext context)
    {
        var random = new Random(context.Seed);
        int[] order = [.. Enumerable.Range(0, signal.Samples)];
        Matrix<double> identity = CreateMatrix.DenseIdentity<double>(signal.Components);
        Matrix<double> unmixing = identity;
        Matrix<double>? referenceStep = null;
        double rate = 0.01 / Math.Log(signal.Components * signal.Components);
        for (int pass = 1; pass <= MaxPasses; pass++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            context.Progress?.Report((double)pass / MaxPasses);
            random.Shuffle(order);
            Matrix<double> next = Pass(signal, unmixing, order, (float)rate);
            Matrix<double> step = next - unmixing;
            double change = step.Inner(step);
            if (!(change < DivergedChange))
            {
                unmixing = identity;
                referenceStep = null;
                rate /= 2;
                continue;
            }

            unmixing = next;
            if (change < Tolerance)
            {
                return new Separation(unmixing, pass, Converged: true);
            }

            // A turn of more than 60° means that the steps overshoot.
            referenceStep ??= step;
            if (step.Inner(referenceStep) < AnnealingCosine * Math.Sqrt(change * referenceStep.Inner(referenceStep)))
            {
                referenceStep = step;
                rate *= Annealing;
            }
        }

        return new Separation(unmixing, MaxPasses, Converged: false);
    }

    // Works on V = Wᵀ, so that a block of samples is a block of rows: V ← V + η·(B·V − V·Yᵀφ(Y)).
    private Matrix<double> Pass(WhitenedSignal signal, Matrix<double> unmixing, int[] order, float rate)
    {
        int n = signal.Components;
        int stride = signal.Stride;
        int block = Math.Max(1, (int)Math.Sqrt(signal.Samples / 3.0));
        float[] weights = new float[n * stride];
        float[] update = new float[n * stride];
        float[] moments = new float[n * stride];
        float[] signs = new float[stride];
        float[] samples = new float[block * stride];
        float[] sources = new float[block * stride];
        float[] scores = new float[block * stride];
        Matrices.Transpose(unmixing.ToFloats(), n, n, weights, stride);
        if (Extended)
        {
            double[] kurtosisSigns = new ScoreMoments(signal, unmixing).Signs(unmixing);
            TensorPrimitives.ConvertTruncating<double, float>(kurtosisSigns, signs);
        }

        for (int first = 0; first + block <= order.Length; first += block)
        {
            for (int t = 0; t < block; t++)
            {
                signal.BySample(order[first + t], 1).CopyTo(samples.AsSpan(t * stride));
            }

            Kernels.MultiplyStrided<float>(samples, (stride, 1), weights, stride, sources, stride, block, n, stride);
            Score(sources, signs, scores);
            Kernels.MultiplyStrided<float>(sources, (1, stride), scores, stride, moments, stride, n, block, stride);
            for (int i = 0; i < n; i++)
            {
                moments[(i * stride) + i] -= block;
            }

            Kernels.MultiplyStrided<float>(weights, (stride, 1), moments, stride, update, stride, n, n, stride);
            TensorPrimitives.MultiplyAdd(update, -rate, weights, weights);
        }

        return CreateMatrix.Dense(n, n, (i, j) => (double)weights[(j * stride) + i]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Score(float[] sources, float[] signs, float[] scores)
    {
        Span<Vector512<float>> values = Wide.Of(sources);
        Span<Vector512<float>> laneSigns = Wide.Of(signs);
        Span<Vector512<float>> results = Wide.Of(scores);
        for (int start = 0; start < values.Length; start += laneSigns.Length)
        {
            for (int i = 0; i < laneSigns.Length; i++)
            {
                Vector512<float> y = values[start + i];
                results[start + i] = Extended ? y + (laneSigns[i] * Wide.Tanh(y, out _)) : Wide.Tanh(y * 0.5f, out _);
            }
        }
    }
}
