using System.Numerics;
using System.Runtime.CompilerServices;
using Bci.Core.Numerics;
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

    private sealed class Stage : SignalStage
    {
        // While it adapts, the output cannot exceed 1/√λ, about 32. Clamping keeps that bound while it is paused.
        private const double Limit = 32;
        private const double FlatVariance = 1e-24;

        private readonly StandardiserSpec _spec;

        // [channel], padded to whole vectors.
        private readonly double[] _means;
        private readonly double[] _variances;
        private readonly double[] _sample;
        private double _samples;

        public Stage(StandardiserSpec spec, int channels)
            : base(channels)
        {
            _spec = spec;
            _means = new double[Simd.WholeVectors<double>(channels)];
            _variances = new double[_means.Length];
            _sample = new double[_means.Length];
            Kernels.Widen(spec.Variances, _variances);
            _samples = spec.Variances is null ? 0 : double.PositiveInfinity;
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override ReadOnlySpan<float> Process(ReadOnlySpan<float> hop, SignalHealth health)
        {
            int channels = OutputChannels;
            for (int start = 0; start < hop.Length; start += channels)
            {
                Kernels.Widen(hop.Slice(start, channels), _sample);
                Standardise(rate: health.MayLearnFromHop ? NextRate() : 0);
                Kernels.Narrow(_sample.AsSpan(0, channels), Output.AsSpan(start));
            }

            return Output;
        }

        public override StageSpec Snapshot() =>
            _spec with
            {
                Variances = Array.ConvertAll(_variances[..OutputChannels], variance => (float)variance),
            };

        /// <summary>Learns from the sample, and replaces it by its z-scores.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void Standardise(double rate)
        {
            var limit = new Vector<double>(Limit);
            for (int channel = 0; channel < _means.Length; channel += Vector<double>.Count)
            {
                Vector<double> value = new(_sample, channel);
                Vector<double> mean = new(_means, channel);
                Vector<double> variance = new(_variances, channel);
                mean += rate * (value - mean);
                Vector<double> deviation = value - mean;
                variance += rate * ((deviation * deviation) - variance);
                mean.CopyTo(_means, channel);
                variance.CopyTo(_variances, channel);

                Vector<double> score = Vector.ClampNative(deviation / Vector.SquareRoot(variance), -limit, limit);
                Vector<long> hasSignal = Vector.GreaterThan(variance, new Vector<double>(FlatVariance));
                Vector.ConditionalSelect(hasSignal, score, Vector<double>.Zero).CopyTo(_sample, channel);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private double NextRate()
        {
            _samples++;
            return 1 / Math.Min(_samples, _spec.MemorySeconds * Hop.RateHz);
        }
    }
}
