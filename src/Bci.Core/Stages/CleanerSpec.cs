using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Bci.Core.Numerics;
using Bci.Core.Signals;

namespace Bci.Core.Stages;

/// <summary>Unmixes the wide-band signal with ORICA, removes eye, muscle and bad-electrode components, and projects back.</summary>
/// <remarks>
/// An artifact is removed only while it is far above the usual level. Between artifacts the signal passes unchanged,
/// so its rank and covariance stay as the next stage expects. Rhythms of 7 to 25 Hz that reach several electrodes
/// are never touched, however strong.
/// </remarks>
/// <param name="Unmixing">[channel, component], from calibration; ORICA adapts behind it.</param>
/// <param name="Mixing">[component, channel], its inverse.</param>
/// <param name="LogLevels">What <see cref="ArtifactFinder"/> has learned; null starts afresh.</param>
internal sealed record CleanerSpec(
    int Components,
    float[] Unmixing,
    float[] Mixing,
    OricaSpec Orica,
    float[]? LogLevels = null
) : StageSpec
{
    public override SignalStage Create(int channels) =>
        Components > 0
        && Unmixing.Length == (long)channels * Components
        && Mixing.Length == Unmixing.Length
        && (LogLevels is null || LogLevels.Length == Components + 1)
            ? new Stage(this, channels)
            : throw new ArgumentException($"The cleaner does not fit {channels} channels.");

    private sealed class Stage : SignalStage
    {
        private const int QuietHops = 4;

        private readonly CleanerSpec _spec;
        private readonly int _size;
        private readonly Orica _orica;
        private readonly float[] _block,
            _sources,
            _unmixing,
            _residual,
            _inverse,
            _spare,
            _maps;
        private readonly ArtifactFinder _finder;
        private int _cleanHops;

        public Stage(CleanerSpec spec, int channels)
            : base(channels)
        {
            (_spec, _size, _orica) = (spec, spec.Components, new Orica(spec.Orica, spec.Components));
            (_block, _sources, _maps) = (
                new float[Hop.Samples * _size],
                new float[Hop.Samples * _size],
                new float[_size * channels]
            );
            _finder = new ArtifactFinder(
                _size,
                channels,
                spec.LogLevels?.ToArray() ?? [.. new float[_size], MathF.Log(_size)]
            );
            (_unmixing, _residual, _inverse, _spare) = (
                new float[_size * _size],
                new float[_size * _size],
                new float[_size * _size],
                new float[_size * _size]
            );
            InvertAfresh();
        }

        public override StageSpec Snapshot() =>
            _spec with
            {
                Orica = (OricaSpec)_orica.Snapshot(),
                LogLevels = [.. _finder.LogLevels],
            };

        public override void Restart() => _finder.Restart();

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
            hop.CopyTo(Output);

            // Whitening that learned from artifacts would shrink them until they could no longer be found.
            Kernels.Multiply<float>(_block, _unmixing, _sources, Hop.Samples, _size, _size);
            _cleanHops = _finder.Remove(_sources, _maps, Output, health.MayLearnFromHop)
                ? 0
                : Math.Min(_cleanHops + 1, QuietHops);
            _orica.Unmix(_block, health.MayLearnFromHop && _cleanHops == QuietHops);
            return Output;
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
    }
}
