using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Bci.Core.Decoding;
using Bci.Core.Numerics;

namespace Bci.Core.Stages;

/// <summary>Unmixes the wide-band signal with ORICA, removes eye, muscle and bad-electrode components, and projects back.</summary>
/// <remarks>
/// A component is removed only while it is far above its own level. Between artifacts the signal passes unchanged,
/// so its rank and covariance stay as the next stage expects. Rhythms of 7 to 25 Hz that reach several electrodes
/// are never touched, however strong.
/// </remarks>
/// <param name="Unmixing">[channel, component], from calibration; ORICA adapts behind it.</param>
/// <param name="Mixing">[component, channel], its inverse.</param>
/// <param name="LogLevels">[component], the usual log power between artifacts; null starts at 0.</param>
internal sealed record CleanerSpec(int Components, float[] Unmixing, float[] Mixing, OricaSpec Orica, float[]? LogLevels = null) : StageSpec
{
    public override SignalStage Create(int channels) => Components > 0 && Unmixing.Length == (long)channels * Components && Mixing.Length == Unmixing.Length && (LogLevels?.Length ?? Components) == Components
        ? new Stage(this, channels)
        : throw new ArgumentException($"The cleaner does not fit {channels} channels.");

    private sealed class Stage : SignalStage
    {
        // Roughness is the power of a component's steps over its own: 4·sin²(π·f / 128) for a sine, so 6.5 Hz and 25 Hz.
        private const float EyeRoughness = 0.1f, MuscleRoughness = 1.33f;
        private const float OneElectrodeShare = 0.8f;
        private const int FewestChannelsForMaps = 8;
        private const float LimitInDeviations = 3.5f;
        private const float EnvelopeDecay = 0.95f, RoughnessDecay = 0.9f;
        private const int LevelMemoryHops = 10 * Hop.PerSecond;

        private readonly CleanerSpec _spec;
        private readonly int _size;
        private readonly Orica _orica;
        private readonly float[] _block, _unmixing, _residual, _inverse, _spare, _maps;
        private readonly Source[] _sources;

        public Stage(CleanerSpec spec, int channels)
            : base(channels)
        {
            (_spec, _size, _orica) = (spec, spec.Components, new Orica(spec.Orica, spec.Components));
            (_block, _maps, _sources) = (new float[Hop.Samples * _size], new float[_size * channels], [.. (spec.LogLevels ?? new float[_size]).Select(level => new Source { LogLevel = level })]);
            (_unmixing, _residual, _inverse, _spare) = (new float[_size * _size], new float[_size * _size], new float[_size * _size], new float[_size * _size]);
            InvertAfresh();
        }

        public override StageSpec Snapshot() => _spec with { Orica = (OricaSpec)_orica.Snapshot(), LogLevels = [.. _sources.Select(source => source.LogLevel)] };

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override ReadOnlySpan<float> Process(ReadOnlySpan<float> hop, SignalHealth health)
        {
            _orica.GetUnmixing(_unmixing);
            if (!(RefineInverse() < 0.5f))
            {
                InvertAfresh();
            }

            Kernels.Multiply<float>(_inverse, _spec.Mixing, _maps, _size, _size, OutputChannels);
            Kernels.Multiply<float>(hop, _spec.Unmixing, _block, Hop.Samples, OutputChannels, _size);
            ReadOnlySpan<float> sources = _orica.Unmix(_block, health.MayLearnFromHop);
            for (int component = 0; component < _size; component++)
            {
                FindArtifact(sources, component, health.MayLearnFromHop);
            }

            hop.CopyTo(Output);
            Kernels.Multiply<float>(_block, _maps, Output, Hop.Samples, _size, OutputChannels, scale: -1, keep: 1);
            return Output;
        }

        // Writes the part of one component that is to be removed into the block.
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void FindArtifact(ReadOnlySpan<float> sources, int component, bool learn)
        {
            ref Source source = ref _sources[component];
            float limit = LimitInDeviations * MathF.Exp(source.LogLevel / 2), hopPower = 0;
            for (int at = component; at < sources.Length; at += _size)
            {
                float value = sources[at], step = value - source.Last;
                source.Power = (RoughnessDecay * source.Power) + (value * value) + 1e-12f;
                source.StepPower = (RoughnessDecay * source.StepPower) + (step * step) + 1e-12f;
                (source.Last, hopPower) = (value, hopPower + (value * value));
            }

            bool artifact = source.StepPower / source.Power is < EyeRoughness or > MuscleRoughness || (hopPower > Hop.Samples * limit * limit && IsOneElectrode(component));
            for (int at = component; at < sources.Length; at += _size)
            {
                // The gain follows an envelope, since a sudden cut would itself put power into the band.
                source.Envelope = float.MaxNative(limit, float.MaxNative(artifact ? Math.Abs(sources[at]) : 0, EnvelopeDecay * source.Envelope));
                float gain = limit / source.Envelope;
                _block[at] = sources[at] * (1 - (gain * gain));
            }

            source.LogLevel += learn ? Math.Clamp(MathF.Log((hopPower / Hop.Samples) + 1e-12f) - source.LogLevel, -1, 1) / LevelMemoryHops : 0;
        }

        private bool IsOneElectrode(int component)
        {
            ReadOnlySpan<float> map = _maps.AsSpan(component * OutputChannels, OutputChannels);
            float peak = TensorPrimitives.MaxMagnitude(map);
            return OutputChannels >= FewestChannelsForMaps && peak * peak > OneElectrodeShare * TensorPrimitives.SumOfSquares(map);
        }

        // One Newton step, X ← X + X·(I − U·X), keeps up with ORICA's slow change. Returns the error before it.
        private float RefineInverse()
        {
            Kernels.Multiply<float>(_unmixing, _inverse, _residual, _size, _size, _size, scale: -1);
            Kernels.AddToDiagonal<float>(_residual, _size, 1);
            _inverse.CopyTo(_spare, 0);
            Kernels.Multiply<float>(_spare, _residual, _inverse, _size, _size, _size, keep: 1);
            return TensorPrimitives.Norm<float>(_residual);
        }

        // From Uᵀ / ‖U‖², Newton's iteration always converges.
        private void InvertAfresh()
        {
            _orica.GetUnmixing(_unmixing);
            Kernels.Transpose<float>(_unmixing, _inverse, _size, _size);
            TensorPrimitives.Divide(_inverse, TensorPrimitives.SumOfSquares<float>(_unmixing), _inverse);
            float error = 1;
            for (int step = 0; step < 60 && error > 0.01f; step++)
            {
                error = RefineInverse();
            }
        }

        private struct Source
        {
            public float Last, Power, StepPower, Envelope, LogLevel;
        }
    }
}
