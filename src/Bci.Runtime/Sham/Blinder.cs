using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Numerics;

namespace Bci.Runtime.Sham;

/// <summary>Makes the decisions that a blinded run shows and sends. They have the same form in both arms.</summary>
/// <remarks>
/// True probabilities could be held against the person's own thresholds, so both arms get some that follow from the
/// feedback. Both arms play the sham, so that they take the same time. It never tells which arm it is.
/// </remarks>
/// <param name="cueLabels">[class], the marker that cues each.</param>
internal sealed class Blinder(ShamPlayer player, IReadOnlyList<string> cueLabels, bool isSham)
{
    /// <summary>Begins the recording of a blinded run, in either arm.</summary>
    public const string RunLabel = "bci:blinded";

    // Full feedback for one of two classes gives it a probability of 0.98.
    private const float LogitPerFeedback = 4;

    private readonly string[] _cueLabels = [.. cueLabels];

    /// <summary>Before the first sample: compiles what a hop needs. It changes nothing in the controller.</summary>
    public void WarmUp(Controller controller, int classCount) =>
        _ = Show(new Decision(0, DecisionState.Idle, -1, new float[classCount]), controller);

    /// <summary>On the acquisition thread.</summary>
    public void Notice(Marker marker)
    {
        int cued = Array.IndexOf(_cueLabels, marker.Label);
        if (cued >= 0)
        {
            player.Cue(cued, marker.Sample);
        }
    }

    /// <summary>On the decoder thread. Allocates nothing.</summary>
    public Decision Show(in Decision truth, Controller controller)
    {
        (int shamActive, int shamCommand) =
            truth.State == DecisionState.Stale ? (-1, -1) : player.Next(truth, controller);
        ReadOnlySpan<float> source = isSham ? player.Feedback : truth.Feedback;
        Span<float> feedback = stackalloc float[source.Length];
        Span<float> probabilities = stackalloc float[source.Length];
        for (int k = 0; k < source.Length; k++)
        {
            // A clip keeps feedback in bytes, so the true one is rounded alike.
            feedback[k] = truth.IsTrusted ? ShamClip.FromByte(ShamClip.ToByte(source[k])) : 0;
            probabilities[k] = LogitPerFeedback * feedback[k];
        }

        Softmax.Apply<float>(probabilities, probabilities);
        int active = isSham ? shamActive : truth.ClassIndex;
        DecisionState state = truth.State;
        if (truth.IsTrusted)
        {
            state = active >= 0 ? DecisionState.Active : DecisionState.Idle;
        }

        return new Decision(truth.Sample, state, active, probabilities, feedback, isSham ? shamCommand : truth.Command);
    }
}
