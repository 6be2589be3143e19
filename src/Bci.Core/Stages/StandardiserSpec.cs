using System.Runtime.CompilerServices;
using Bci.Core.Signals;

namespace Bci.Core.Stages;

/// <summary>Exponential moving standardisation of each channel (Viana, eq. 4.96 to 4.98).</summary>
/// <remarks>
/// The thesis starts from the mean and variance of the first 1000 samples, which lie in the future here.
/// So the rate starts at 1/n, which gives the same two values once those samples are in. Faulty hops are left out.
/// </remarks>
/// <param name="MemorySeconds">1/λ; the default is λ = 0.001 at 128 Hz.</param>
/// <param name="Variances">[channel], to start from; null starts cold.</param>
internal sealed record StandardiserSpec(double MemorySeconds = 1000.0 / Hop.RateHz, float[]? Variances = null)
    : StageSpec
{
    public override SignalStage Create(int channels)
    {
        bool memoryFits = MemorySeconds >= Hop.Seconds;
        bool variancesFit = Variances is null || Variances.Length == channels;
        if (!memoryFits || !variancesFit)
        {
            throw new ArgumentException($"The standardisation's settings do not fit {channels} channels.");
        }

        return new Stage(this, channels);
    }

    private sealed class Stage(StandardiserSpec spec, int channels) : SignalStage(channels)
    {
        // While it adapts, the output cannot exceed 1/√λ, about 32. Clamping keeps that bound while it is paused.
        private const double Limit = 32;
        private const double FlatVariance = 1e-24;

        private readonly double[] _means = new double[channels];
        private readonly double[] _variances = spec.Variances is null
            ? new double[channels]
            : Array.ConvertAll(spec.Variances, variance => (double)variance);
        private double _samples = spec.Variances is null ? 0 : double.PositiveInfinity;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override ReadOnlySpan<float> Process(ReadOnlySpan<float> hop, SignalHealth health)
        {
            for (int start = 0; start < hop.Length; start += _means.Length)
            {
                double rate = health.MayLearnFromHop ? NextRate() : 0;
                for (int channel = 0; channel < _means.Length; channel++)
                {
                    _means[channel] += rate * (hop[start + channel] - _means[channel]);
                    double deviation = hop[start + channel] - _means[channel];
                    _variances[channel] += rate * ((deviation * deviation) - _variances[channel]);
                    Output[start + channel] = ZScore(deviation, _variances[channel]);
                }
            }

            return Output;
        }

        public override StageSpec Snapshot() =>
            spec with
            {
                Variances = Array.ConvertAll(_variances, variance => (float)variance),
            };

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static float ZScore(double deviation, double variance) =>
            variance > FlatVariance ? (float)Math.Clamp(deviation / Math.Sqrt(variance), -Limit, Limit) : 0;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private double NextRate()
        {
            _samples++;
            return 1 / Math.Min(_samples, spec.MemorySeconds * Hop.RateHz);
        }
    }
}
