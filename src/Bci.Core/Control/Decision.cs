using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace Bci.Core;

/// <summary>The result of one hop. It holds no reference, so it crosses threads without allocating.</summary>
public readonly struct Decision
{
    public const int MaxClasses = 12;

    private readonly ClassValues _probabilities;
    private readonly ClassValues _feedback;
    private readonly int _classCount;

    // One more than the class, so that the default value is no command.
    private readonly int _commandNumber;

    public Decision(long sample, DecisionState state, int classIndex, ReadOnlySpan<float> probabilities)
        : this(sample, state, classIndex, probabilities, feedback: [], command: -1) { }

    internal Decision(
        long sample,
        DecisionState state,
        int classIndex,
        ReadOnlySpan<float> probabilities,
        ReadOnlySpan<float> feedback,
        int command
    )
    {
        Sample = sample;
        State = state;
        ClassIndex = state == DecisionState.Active ? classIndex : -1;
        probabilities.CopyTo(_probabilities);
        feedback.CopyTo(_feedback);
        _classCount = probabilities.Length;
        _commandNumber = command + 1;
    }

    /// <summary>The number of input samples received, so the window ends just before this index.</summary>
    public long Sample { get; }

    public DecisionState State { get; }

    /// <summary>An index into the model's classes when the state is active; otherwise -1.</summary>
    public int ClassIndex { get; }

    /// <summary>The class that is commanded at this hop, or -1. A command is a single event.</summary>
    public int Command => _commandNumber - 1;

    /// <summary>One smoothed probability per class, summing to 1.</summary>
    [UnscopedRef]
    public ReadOnlySpan<float> Probabilities => _probabilities[.._classCount];

    /// <summary>Each class's evidence from 0 to 1, in this person's range; all 0 unless idle or active.</summary>
    [UnscopedRef]
    public ReadOnlySpan<float> Feedback => _feedback[.._classCount];

    internal bool IsTrusted => State is DecisionState.Idle or DecisionState.Active;

    [InlineArray(MaxClasses)]
    private struct ClassValues
    {
        private float _first;
    }
}
