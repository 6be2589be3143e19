using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Bci.Core.Numerics;
using Bci.Core.Signals;

namespace Bci.Core.Stages;

/// <summary>Finds what eyes, muscles or one bad electrode add to a hop of independent components.</summary>
/// <remarks>
/// An artifact that ICA was fitted on is one component, but a new one is spread over many, and removing only the
/// loudest of those removes almost nothing. So this takes the strongest directions of the last three hops among the
/// components, and judges each by its power, its spectrum and its scalp map.
/// </remarks>
/// <param name="logLevels">The usual log power of each component and, last, of the strongest direction.</param>
internal sealed class ArtifactFinder(int components, int channels, float[] logLevels)
{
    private const int WindowSamples = 3 * Hop.Samples;
    private const int MostDirections = 3;
    private const int PowerSteps = 3;
    private const float LimitOverUsual = 2;
    private const int LevelMemoryHops = 10 * Hop.PerSecond;

    // Roughness is the power of a signal's first difference over its own:
    // 4·sin²(π·f / 128) for a sine, so 6.5 Hz and 25 Hz.
    private const float EyeRoughness = 0.1f;
    private const float MuscleRoughness = 1.33f;
    private const float OneElectrodeShare = 0.8f;
    private const int FewestChannelsForMaps = 8;

    private readonly SampleRing<float> _recent = new(WindowSamples, components);
    private readonly float[] _window = new float[WindowSamples * components];
    private readonly float[] _timeCourse = new float[WindowSamples];
    private readonly float[] _deviations = new float[components];
    private readonly float[] _sumsOfSquares = new float[components];
    private readonly float[] _direction = new float[components];
    private readonly float[] _map = new float[channels];

    public ReadOnlySpan<float> LogLevels => logLevels;

    public void Restart() => _recent.Clear();

    /// <param name="sources">[sample, component].</param>
    /// <param name="maps">[component, channel].</param>
    /// <param name="hop">[sample, channel]; the artifacts are taken out of it.</param>
    /// <returns>Whether there was one.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Remove(ReadOnlySpan<float> sources, ReadOnlySpan<float> maps, Span<float> hop, bool learn)
    {
        Standardise(sources, learn);
        bool found = false;
        float limit = LimitOverUsual * MathF.Exp(logLevels[^1]);
        for (int rank = 0; rank < Math.Min(MostDirections, components - 1); rank++)
        {
            float power = TakeStrongestDirection();
            if (rank == 0 && learn)
            {
                UpdateLevel(ref logLevels[^1], power);
            }

            if (!(power > limit))
            {
                break;
            }

            TensorPrimitives.Multiply<float>(_direction, _deviations, _direction);
            Kernels.Multiply(_direction, maps, _map, 1, components, channels);
            if (IsArtifact(power))
            {
                Subtract(hop, power, limit);
                found = true;
            }
        }

        return found;
    }

    // The mean of clipped logarithms hardly moves for an artifact.
    private static void UpdateLevel(ref float logLevel, float power) =>
        logLevel += Math.Clamp(MathF.Log(power + 1e-12f) - logLevel, -1, 1) / LevelMemoryHops;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Standardise(ReadOnlySpan<float> sources, bool learn)
    {
        _recent.Append(sources);
        ReadOnlySpan<float> recent = _recent.Rows;
        Array.Clear(_sumsOfSquares);
        TensorPrimitives.Divide(logLevels.AsSpan(0, components), 2, _deviations);
        TensorPrimitives.Exp<float>(_deviations, _deviations);
        for (int at = 0; at < recent.Length; at += components)
        {
            ReadOnlySpan<float> sample = recent.Slice(at, components);
            TensorPrimitives.MultiplyAdd(sample, sample, _sumsOfSquares, _sumsOfSquares);
            TensorPrimitives.Divide(sample, _deviations, _window.AsSpan(at, components));
        }

        if (learn)
        {
            for (int component = 0; component < components; component++)
            {
                UpdateLevel(ref logLevels[component], _sumsOfSquares[component] / WindowSamples);
            }
        }
    }

    // Power iteration from the loudest sample.
    // Leaves the direction and its time course, and takes them out of the window.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float TakeStrongestDirection()
    {
        int loudestSample = TensorPrimitives.IndexOfMaxMagnitude<float>(_window) / components;
        _window.AsSpan(loudestSample * components, components).CopyTo(_direction);
        for (int step = 0; step < PowerSteps; step++)
        {
            if (step > 0)
            {
                Kernels.Multiply<float>(_timeCourse, _window, _direction, 1, WindowSamples, components);
            }

            TensorPrimitives.Divide(_direction, TensorPrimitives.Norm<float>(_direction) + 1e-20f, _direction);
            for (int sample = 0; sample < WindowSamples; sample++)
            {
                _timeCourse[sample] = TensorPrimitives.Dot<float>(
                    _window.AsSpan(sample * components, components),
                    _direction
                );
            }
        }

        Kernels.Multiply<float>(_timeCourse, _direction, _window, WindowSamples, 1, components, scale: -1, keep: 1);
        return TensorPrimitives.SumOfSquares<float>(_timeCourse) / WindowSamples;
    }

    private bool IsArtifact(float power)
    {
        float differenceNorm = TensorPrimitives.Distance<float>(_timeCourse.AsSpan(1), _timeCourse.AsSpan(..^1));
        float roughness = differenceNorm * differenceNorm / (WindowSamples - 1) / power;
        return roughness is < EyeRoughness or > MuscleRoughness || IsOneElectrode();
    }

    private bool IsOneElectrode()
    {
        float peak = TensorPrimitives.MaxMagnitude<float>(_map);
        return channels >= FewestChannelsForMaps
            && peak * peak > OneElectrodeShare * TensorPrimitives.SumOfSquares<float>(_map);
    }

    // The share that is removed grows from zero at the limit, since a sudden cut would itself put power into the band.
    private void Subtract(Span<float> hop, float power, float limit)
    {
        double removedShare = 1 - Math.Pow(limit / power, 2);
        ReadOnlySpan<float> newest = _timeCourse.AsSpan(^Hop.Samples);
        Kernels.Multiply(newest, _map, hop, Hop.Samples, 1, channels, scale: -removedShare, keep: 1);
    }
}
