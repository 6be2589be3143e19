using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Bci.Core.Numerics;
using Bci.Core.Signals;

namespace Bci.Core.Stages;

/// <summary>
/// Unmixes the wide-band signal with ORICA, removes eye, muscle and bad-electrode components, and projects back.
/// </summary>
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
    public override SignalStage Create(int channels)
    {
        bool matricesFit = Unmixing.Length == (long)channels * Components && Mixing.Length == Unmixing.Length;
        bool levelsFit = LogLevels is null || LogLevels.Length == Components + 1;
        if (Components <= 0 || !matricesFit || !levelsFit)
        {
            throw new ArgumentException($"The cleaner does not fit {channels} channels.");
        }

        return new Stage(this, channels);
    }

    private sealed class Stage : SignalStage
    {
        private const int QuietHops = 4;
        private const float LargestTrackingError = 0.5f;
        private const int MostNewtonSteps = 60;
        private const float NewtonTolerance = 0.01f;

        private readonly CleanerSpec _spec;
        private readonly int _size;
        private readonly Orica _orica;
        private readonly float[] _block;
        private readonly float[] _sources;
        private readonly float[] _unmixing;
        private readonly float[] _residual;
        private readonly float[] _inverse;
        private readonly float[] _spare;
        private readonly float[] _maps;
        private readonly ArtifactFinder _finder;
        private int _cleanHops;

        public Stage(CleanerSpec spec, int channels)
            : base(channels)
        {
            _spec = spec;
            _size = spec.Components;
            _orica = new Orica(spec.Orica, spec.Components);
            _block = new float[Hop.Samples * _size];
            _sources = new float[Hop.Samples * _size];
            _maps = new float[_size * channels];

            // Each component starts at unit power, and their strongest direction at the sum of those powers.
            float[] logLevels = spec.LogLevels?.ToArray() ?? [.. new float[_size], MathF.Log(_size)];
            _finder = new ArtifactFinder(_size, channels, logLevels);
            _unmixing = new float[_size * _size];
            _residual = new float[_size * _size];
            _inverse = new float[_size * _size];
            _spare = new float[_size * _size];
            InvertFromScratch();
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
            float error = RefineInverse();
            if (error >= LargestTrackingError || float.IsNaN(error))
            {
                InvertFromScratch();
            }

            Kernels.Multiply<float>(_inverse, _spec.Mixing, _maps, _size, _size, OutputChannels);
            Kernels.Multiply<float>(hop, _spec.Unmixing, _block, Hop.Samples, OutputChannels, _size);
            hop.CopyTo(Output);

            // Whitening that learned from artifacts would shrink them until they could no longer be found.
            Kernels.Multiply<float>(_block, _unmixing, _sources, Hop.Samples, _size, _size);
            bool foundArtifact = _finder.Remove(_sources, _maps, Output, health.MayLearnFromHop);
            _cleanHops = foundArtifact ? 0 : Math.Min(_cleanHops + 1, QuietHops);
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
        private void InvertFromScratch()
        {
            _orica.GetUnmixing(_unmixing);
            Transposition.Transpose<float>(_unmixing, _inverse, _size, _size);
            TensorPrimitives.Divide(_inverse, TensorPrimitives.SumOfSquares<float>(_unmixing), _inverse);
            float error = 1;
            for (int step = 0; step < MostNewtonSteps && error > NewtonTolerance; step++)
            {
                error = RefineInverse();
            }
        }
    }
}
