using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Bci.Core.Numerics;
using Bci.Core.Signals;

namespace Bci.Core.Stages;

/// <summary>Runs an <see cref="OricaSpec"/>.</summary>
/// <remarks>
/// Hsu et al. (2014) as given by Viana, §3.7, in blocks of 8 samples. With v = M·x and forgetting factor λ = λ₀ / n^γ:
/// <code>
/// M ← (I − Σ v·vᵀ / ((1 − λ)/λ + vᵀ·v)) · M / (1 − λ)      eq. 3.112
/// W ← (I − Σ y·fᵀ / ((1 − λ)/λ + fᵀ·y)) · W, orthogonalised  eq. 3.105, its denominator corrected
/// </code>
/// Samples are rows here, so the transposes of M and W are stored. Our guards: λ is capped where a denominator could
/// reach zero, outlying blocks are skipped, a ridge bounds M on rank-deficient input, and a non-finite state is rolled
/// back.
/// </remarks>
internal sealed class Orica : SignalStage
{
    private const int Block = Hop.Samples;
    private const double InitialForgetting = 0.995;
    private const double ForgettingDecay = 0.6;
    private const float OutlierMeanSquare = 10;
    private const double MisfitMeanSquare = 8;
    private const double Ridge = 1e-4;
    private const int BlocksPerCheckpoint = 16;
    private const int MostOrthogonalSteps = 20;
    private const float OrthogonalTolerance = 0.1f;
    private const int FewestForLowRank = 5 * Block;
    private const float LargestLowRankError = 0.5f;

    private readonly OricaSpec _spec;
    private readonly int _size;
    private readonly AlignedFloats _whitening;
    private readonly AlignedFloats _rotation;
    private readonly AlignedFloats _goodWhitening;
    private readonly AlignedFloats _goodRotation;

    // Scratch space. _white holds v and _score holds f, both [sample, source].
    private readonly AlignedFloats _white;
    private readonly AlignedFloats _score;
    private readonly AlignedFloats _columns;
    private readonly AlignedFloats _product;
    private readonly AlignedFloats _stack;
    private readonly AlignedFloats _gram;
    private readonly AlignedFloats _square;

    // Zero until a cold start has seen a signal.
    private double _inputPower;
    private double _logMeanSquare;
    private double _forgottenSinceCheckpoint;
    private long _updates;

    public Orica(OricaSpec spec, int channels)
        : base(channels)
    {
        _spec = spec;
        _size = channels;
        _whitening = new(spec.Whitening ?? Kernels.Identity<float>(channels));
        _rotation = new(spec.Rotation ?? Kernels.Identity<float>(channels));
        bool shapesFit = _whitening.Length == channels * channels && _rotation.Length == _whitening.Length;
        bool inRange = spec.MemorySeconds > 0 && spec.SubGaussianSources >= 0 && spec.SubGaussianSources <= channels;
        if (!shapesFit || !inRange)
        {
            throw new ArgumentException($"The ORICA settings do not fit {channels} channels.");
        }

        _goodWhitening = new(_whitening.Span);
        _goodRotation = new(_rotation.Span);
        _white = new(Output.Length);
        _score = new(Output.Length);
        _columns = new(2 * Output.Length);
        _product = new(2 * Output.Length);
        _stack = new(3 * Output.Length);
        _gram = new(_rotation.Length);
        _square = new(_rotation.Length);
        _inputPower = spec.Whitening is null ? 0 : 1;
    }

    /// <summary>Writes (W·M)ᵀ, [channel, source].</summary>
    public void GetUnmixing(Span<float> unmixing) =>
        Kernels.Multiply<float>(_whitening, _rotation, unmixing, _size, _size, _size);

    public override StageSpec Snapshot() =>
        _spec with
        {
            Whitening = [.. _whitening.Span],
            Rotation = [.. _rotation.Span],
        };

    public override ReadOnlySpan<float> Process(ReadOnlySpan<float> hop, SignalHealth health)
    {
        ReadOnlySpan<float> sources = Unmix(hop, health.MayLearnFromHop);
        if (Math.Abs(_logMeanSquare) > Math.Log(MisfitMeanSquare))
        {
            health.ReportDoubt();
        }

        return sources;
    }

    /// <summary>
    /// Unmixes one block, [8, channel], with the matrices as they were before it, and then learns from it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<float> Unmix(ReadOnlySpan<float> block, bool learn = true)
    {
        if (_inputPower == 0 && learn)
        {
            AdoptScaleOf(block);
        }

        Kernels.Multiply<float>(block, _whitening, _white, Block, _size, _size);
        Kernels.Multiply<float>(_white, _rotation, Output, Block, _size, _size);
        float meanSquare = TensorPrimitives.SumOfSquares<float>(_white) / _white.Length;
        if (!learn || !float.IsNormal(meanSquare))
        {
            return Output;
        }

        // The limit follows the last second's level, so that a lasting change of gain is learned and a pop is not.
        _logMeanSquare += Math.Clamp(Math.Log(meanSquare) - _logMeanSquare, -3, 3) / Hop.PerSecond;
        if (meanSquare < OutlierMeanSquare * Math.Exp(Math.Max(0, _logMeanSquare)))
        {
            Learn(meanSquare);
        }

        return Output;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Learn(double meanSquare)
    {
        double forgetting = NextForgetting(meanSquare);
        UpdateWhitening(forgetting, meanSquare);
        UpdateRotation(forgetting);
        _forgottenSinceCheckpoint += Block * forgetting;

        // A non-finite value spreads through the products, so one element of each matrix shows it.
        bool diverged = !float.IsFinite(_whitening.Span[0] + _rotation.Span[0]);
        if (diverged || _updates % BlocksPerCheckpoint == 0)
        {
            ApplyRidge();
            CheckpointOrRollBack();
        }
    }

    private void AdoptScaleOf(ReadOnlySpan<float> block)
    {
        float power = TensorPrimitives.SumOfSquares(block) / block.Length;
        if (float.IsNormal(power))
        {
            _inputPower = power;
            TensorPrimitives.Divide<float>(_whitening, MathF.Sqrt(power), _whitening);
            _whitening.Span.CopyTo(_goodWhitening);
        }
    }

    // The cap keeps the eight steps of a block, taken together, from reversing the sign of M or W along any direction.
    private double NextForgetting(double meanSquare)
    {
        _updates++;
        double cold = _spec.Whitening is null ? InitialForgetting / Math.Pow(_updates * Block, ForgettingDecay) : 0;
        double steady = 1 / (_spec.MemorySeconds * Hop.RateHz);
        double cap = 1 / (Math.Max(_size, Block) * Block * Math.Max(1, meanSquare));
        return Math.Min(Math.Max(cold, steady), cap);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void UpdateWhitening(double forgetting, double meanSquare)
    {
        // The block shares one denominator, with the mean of vᵀ·v.
        double growth = Math.Pow(1 - forgetting, -Block);
        double denominator = (Block / (growth - 1)) + (meanSquare * _size);
        Transposition.Transpose<float>(_white, _columns, Block, _size);
        Kernels.Multiply<float>(_whitening, _columns, _product, _size, _size, Block);
        Kernels.Multiply<float>(
            _product,
            _white,
            _whitening,
            _size,
            Block,
            _size,
            scale: -growth / denominator,
            keep: growth
        );
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void UpdateRotation(double forgetting)
    {
        double memory = (1 - forgetting) / forgetting;
        TensorPrimitives.Tanh<float>(Output, _score);
        for (int row = 0; row < Output.Length; row += _size)
        {
            // f is −2·tanh y for super-Gaussian sources and tanh y − y for sub-Gaussian ones;
            // it is held here as f / −2.
            Span<float> y = Output.AsSpan(row, _size);
            Span<float> f = _score.Span.Slice(row, _size);
            for (int source = 0; source < _spec.SubGaussianSources; source++)
            {
                f[source] = (y[source] - f[source]) / 2;
            }

            double denominator = Math.Max(memory / 2, memory - (2 * TensorPrimitives.Dot<float>(f, y)));
            TensorPrimitives.Multiply(f, (float)(2 / denominator), f);
        }

        Transposition.Transpose<float>(_score, _columns, Block, _size);
        Kernels.Multiply<float>(_rotation, _columns, _product, _size, _size, Block);
        Kernels.Multiply<float>(_product, Output, _rotation, _size, Block, _size, keep: 1);
        if (_updates % BlocksPerCheckpoint == 0 || !TryOrthogonaliseStep())
        {
            Orthogonalise();
        }
    }

    /// <summary>One step of <see cref="Orthogonalise"/> that undoes only what this block's update did.</summary>
    /// <remarks>
    /// With W orthogonal before W ← W·(I + FᵀY), WᵀW − I is HᵀY + YᵀH, where H = F + F·Fᵀ·Y/2. That has rank 16, so
    /// the step costs size² and not size³. What it leaves is of second order, and goes at the next checkpoint.
    /// </remarks>
    /// <returns>False, with nothing done, if the matrix is small or the update large.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryOrthogonaliseStep()
    {
        float errorBound = 2 * TensorPrimitives.Norm<float>(_score) * TensorPrimitives.Norm<float>(Output);
        if (_size < FewestForLowRank || !(errorBound < LargestLowRankError))
        {
            return false;
        }

        // The stack is H, Y, H: its first two parts, transposed, times its last two give HᵀY + YᵀH.
        int part = Output.Length;
        Span<float> stack = _stack;
        Span<float> overlaps = stackalloc float[Block * Block];
        Kernels.Multiply<float>(_score, _columns, overlaps, Block, _size, Block);
        _score.Span.CopyTo(stack);
        Kernels.Multiply<float>(overlaps, Output, stack, Block, Block, _size, scale: 0.5, keep: 1);
        Output.CopyTo(stack[part..]);
        stack[..part].CopyTo(stack[(2 * part)..]);

        Transposition.Transpose<float>(stack, _columns, 2 * Block, _size);
        Kernels.Multiply<float>(_rotation, _columns, _product, _size, _size, 2 * Block);
        Kernels.Multiply<float>(_product, stack[part..], _rotation, _size, 2 * Block, _size, scale: -0.5, keep: 1);
        return true;
    }

    // Newton-Schulz: W ← W·(3I − WᵀW)/2. One step does when λ is small; a cold start takes a few.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Orthogonalise()
    {
        float error = 1;
        for (int step = 0; step < MostOrthogonalSteps && error > OrthogonalTolerance; step++)
        {
            Kernels.MultiplySymmetric(_rotation, _rotation, _gram, _size, _size);
            Kernels.AddToDiagonal<float>(_gram, _size, -1);
            error = TensorPrimitives.Norm<float>(_gram);

            // Only the first step may need scaling down:
            // after it no singular value exceeds 1, and scaling again would collapse W.
            double shrink = step == 0 && error > 1 ? 1 / Math.Sqrt(1 + error) : 1;
            double cube = shrink * shrink * shrink;
            _rotation.Span.CopyTo(_square);
            Kernels.Multiply<float>(
                _square,
                _gram,
                _rotation,
                _size,
                _size,
                _size,
                scale: -cube / 2,
                keep: (1.5 * shrink) - (cube / 2)
            );
        }
    }

    private void ApplyRidge()
    {
        // As if faint white noise were added to the input: M stops growing in directions that hold no signal.
        Kernels.MultiplySymmetric(_whitening, _whitening, _gram, _size, _size, scale: Ridge * _inputPower);
        double step = Math.Min(_forgottenSinceCheckpoint, 0.5 / TensorPrimitives.Norm<float>(_gram));
        _whitening.Span.CopyTo(_square);
        Kernels.Multiply<float>(_square, _gram, _whitening, _size, _size, _size, scale: -step, keep: 1);
        _forgottenSinceCheckpoint = 0;
    }

    private void CheckpointOrRollBack()
    {
        if (TensorPrimitives.IsFiniteAll<float>(_whitening) && TensorPrimitives.IsFiniteAll<float>(_rotation))
        {
            _whitening.Span.CopyTo(_goodWhitening);
            _rotation.Span.CopyTo(_goodRotation);
        }
        else
        {
            _goodWhitening.Span.CopyTo(_whitening);
            _goodRotation.Span.CopyTo(_rotation);
        }
    }
}
