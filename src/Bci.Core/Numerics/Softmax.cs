using System.Numerics;
using System.Runtime.CompilerServices;

namespace Bci.Core.Numerics;

/// <summary>p[k] = exp(z[k]) / Σ exp(z[j]). The largest logit is subtracted first, so nothing overflows.</summary>
/// <remarks>Allocates nothing. The logits and the probabilities may be the same span.</remarks>
internal static class Softmax
{
    public static void Apply<T>(ReadOnlySpan<T> logits, Span<T> probabilities)
        where T : IFloatingPointIeee754<T> => Normalise(logits, Largest(logits), probabilities);

    /// <returns>log Σ exp(z[j]), from which a cross-entropy follows without the logarithm of a tiny number.</returns>
    public static T ApplyWithLogSumExp<T>(ReadOnlySpan<T> logits, Span<T> probabilities)
        where T : IFloatingPointIeee754<T>
    {
        T largest = Largest(logits);
        T sum = Normalise(logits, largest, probabilities);
        return largest + T.Log(sum);
    }

    /// <summary>Computes in double precision and rounds only the result.</summary>
    /// <param name="logits">Overwritten with the probabilities before rounding.</param>
    public static void ApplyToSingle(Span<double> logits, Span<float> probabilities)
    {
        Apply<double>(logits, logits);
        for (int k = 0; k < logits.Length; k++)
        {
            probabilities[k] = (float)logits[k];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static T Largest<T>(ReadOnlySpan<T> logits)
        where T : IFloatingPointIeee754<T>
    {
        T largest = T.NegativeInfinity;
        foreach (T logit in logits)
        {
            largest = T.Max(largest, logit);
        }

        return largest;
    }

    /// <returns>Σ exp(z[j] − largest).</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static T Normalise<T>(ReadOnlySpan<T> logits, T largest, Span<T> probabilities)
        where T : IFloatingPointIeee754<T>
    {
        T sum = T.Zero;
        for (int k = 0; k < logits.Length; k++)
        {
            probabilities[k] = T.Exp(logits[k] - largest);
            sum += probabilities[k];
        }

        for (int k = 0; k < logits.Length; k++)
        {
            probabilities[k] /= sum;
        }

        return sum;
    }
}
