using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Bci.Core.Numerics;

namespace Bci.Core.Features;

/// <summary>
/// The window's covariance in the Riemannian tangent space at the identity, where a recentred signal has its mean.
/// </summary>
/// <remarks>
/// The features are the upper triangle of log C, row by row, with √2 off the diagonal so that lengths are kept.
/// </remarks>
internal sealed record TangentSpec(double Shrinkage) : FeatureSpec
{
    /// <summary>
    /// The weight of the window's start as a share of that of its end, with an exponential rise between them. Null for
    /// equal weights, which is all that format version 1 has.
    /// </summary>
    public double? OldestWeight { get; init; }

    /// <summary>The two channels behind each feature.</summary>
    public static (int Row, int Column)[] Pairs(int channels)
    {
        var pairs = new List<(int Row, int Column)>();
        for (int row = 0; row < channels; row++)
        {
            for (int column = row; column < channels; column++)
            {
                pairs.Add((row, column));
            }
        }

        return [.. pairs];
    }

    public override FeatureExtractor Create(int channels, int windowHops) =>
        new Extractor(new SlidingCovariance(channels, windowHops, Shrinkage, OldestWeight ?? 1), channels, Shrinkage);

    public override double MedianAge() =>
        OldestWeight is < 1 and { } oldest ? Math.Log((1 + oldest) / 2) / Math.Log(oldest) : base.MedianAge();

    private sealed class Extractor(SlidingCovariance covariance, int channels, double shrinkage)
        : FeatureExtractor(channels * (channels + 1) / 2)
    {
        private readonly MatrixLog _log = new(channels);
        private readonly float[] _logarithm = new float[channels * channels];

        public override void Push(ReadOnlySpan<float> hop) => covariance.Push(hop);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void Compute(Span<float> features)
        {
            _log.Compute(covariance.Estimate(), shrinkage, _logarithm);

            // The diagonal is divided by √2 first, so that one vectorised product can scale all features.
            Span<float> rest = features;
            for (int row = 0; row < channels; row++)
            {
                Span<float> fromDiagonal = _logarithm.AsSpan(row * (channels + 1), channels - row);
                fromDiagonal[0] /= MathF.Sqrt(2);
                fromDiagonal.CopyTo(rest);
                rest = rest[fromDiagonal.Length..];
            }

            TensorPrimitives.Multiply(features, MathF.Sqrt(2), features);
        }
    }
}
