using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace Bci.Core;

/// <summary>The decoder's verdict on one hop. It holds no reference, so it crosses threads without allocating.</summary>
public readonly struct Decision
{
    public const int MaxClasses = 12;

    private readonly ProbabilityBuffer _probabilities;
    private readonly int _classCount;

    public Decision(long sample, DecisionState state, int classIndex, ReadOnlySpan<float> probabilities)
    {
        Sample = sample;
        State = state;
        ClassIndex = state == DecisionState.Active ? classIndex : -1;
        probabilities.CopyTo(_probabilities);
        _classCount = probabilities.Length;
    }

    /// <summary>The number of input samples received when the decision was made, so its window ends just before this index.</summary>
    public long Sample { get; }

    public DecisionState State { get; }

    /// <summary>An index into the model's classes when the state is active; otherwise -1.</summary>
    public int ClassIndex { get; }

    /// <summary>One smoothed probability per class, summing to 1.</summary>
    [UnscopedRef]
    public ReadOnlySpan<float> Probabilities => _probabilities[.._classCount];

    [InlineArray(MaxClasses)]
    private struct ProbabilityBuffer
    {
        private float _first;
    }
}
