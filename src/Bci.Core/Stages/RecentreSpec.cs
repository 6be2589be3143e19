using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Bci.Core.Numerics;
using Bci.Core.Signals;

namespace Bci.Core.Stages;

/// <summary>
/// Euclidean recentring: multiplies the signal by R^(−1/2), where R is the running mean of its own covariance.
/// </summary>
/// <remarks>
/// The root is the symmetric one, so each output stays near its electrode and people and days become comparable. R is
/// a plain mean at first and then forgets slowly: a new day is learned in seconds, and a held command does not fade.
/// </remarks>
/// <param name="Covariance">R to start from, [channel, channel]; null starts from the first signal.</param>
/// <param name="PriorSeconds">The weight of the stored R, in seconds of new signal.</param>
/// <param name="Ridge">Added to R as a share of its mean eigenvalue, for rank-deficient data.</param>
internal sealed record RecentreSpec(
    float[]? Covariance = null,
    double PriorSeconds = 10,
    double MemorySeconds = 200,
    double Ridge = 0.003
) : StageSpec
{
    public override SignalStage Create(int channels)
    {
        bool shapeFits = Covariance is null || Covariance.Length == channels * channels;
        bool inRange = PriorSeconds >= 0 && MemorySeconds >= 1 && Ridge >= 1e-5;
        if (!shapeFits || !inRange)
        {
            throw new ArgumentException($"The recentring does not fit {channels} channels.");
        }

        return new Stage(this, channels);
    }

    private sealed class Stage : SignalStage
    {
        private const double LargestMeanSquare = 6;
        private const double MisfitMeanSquare = 8;

        private readonly RecentreSpec _spec;
        private readonly AlignedFloats _covariance;
        private readonly AlignedFloats _whitening;
        private readonly InverseRoot _root;
        private double _weightHops;
        private double _logMeanSquare;

        public Stage(RecentreSpec spec, int channels)
            : base(channels)
        {
            _spec = spec;
            _root = new InverseRoot(channels, spec.Ridge);
            _covariance = new(spec.Covariance ?? new float[channels * channels]);
            _whitening = new(channels * channels);
            if (spec.Covariance is not null)
            {
                _weightHops = spec.PriorSeconds * Hop.PerSecond;
                _root.Compute(_covariance, _whitening);
            }
        }

        /// <summary>Whether the recent output's power is far from 1, so that R does not describe the signal.</summary>
        private bool IsMisfit => Math.Abs(_logMeanSquare) > Math.Log(MisfitMeanSquare);

        public override StageSpec Snapshot() =>
            _weightHops > 0 ? _spec with { Covariance = [.. _covariance.Span] } : _spec;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override ReadOnlySpan<float> Process(ReadOnlySpan<float> hop, SignalHealth health)
        {
            int size = OutputChannels;
            Kernels.Multiply<float>(hop, _whitening, Output, Hop.Samples, size, size);
            double meanSquare = TensorPrimitives.SumOfSquares<float>(Output) / (Hop.Samples * _root.EffectiveRank);
            if (health.MayLearnFromHop)
            {
                Learn(hop, meanSquare);
            }

            if (IsMisfit)
            {
                health.ReportDoubt();
            }

            AdvanceRoot();
            return Output;
        }

        // The root takes several hops, one matrix product each. Until it is done the previous one stays in use.
        private void AdvanceRoot()
        {
            if (_root.IsBusy)
            {
                _root.Advance(_whitening);
            }
            else if (_weightHops > 0)
            {
                _root.Start(_covariance);
            }
        }

        private void Learn(ReadOnlySpan<float> hop, double meanSquare)
        {
            // A loud hop is scaled down to a limit that follows the last seconds, so a lasting change is still learned.
            double limit = LargestMeanSquare * Math.Exp(Math.Max(0, _logMeanSquare));
            double attenuation = Math.Min(1, limit / meanSquare);
            if (meanSquare > 0)
            {
                _logMeanSquare += Math.Clamp(Math.Log(meanSquare) - _logMeanSquare, -3, 3) / (2 * Hop.PerSecond);
            }

            // A far weaker signal would take minutes to pull R down, so a lasting misfit makes R forget faster.
            double keptHops = IsMisfit ? Math.Max(Hop.PerSecond, 0.95 * _weightHops) : _weightHops;
            _weightHops = Math.Min(keptHops + 1, _spec.MemorySeconds * Hop.PerSecond);
            double share = 1 / _weightHops;
            Kernels.MultiplySymmetric(
                hop,
                hop,
                _covariance,
                OutputChannels,
                Hop.Samples,
                share * attenuation / Hop.Samples,
                keep: 1 - share
            );
        }
    }
}
