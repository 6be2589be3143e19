using System.Numerics;
using Bci.Core;
using Bci.Core.Signals;
using Bci.Sessions.Snapshots;

namespace Bci.Sessions.Runs;

/// <summary>
/// The cursor task. The feedback is its speed, and it moves once a decision, so no frame can change a score.
/// </summary>
internal sealed class Cursor(IReadOnlyList<ClassView> classes)
{
    // At full feedback. Ordinary feedback is under half of that.
    private const float SecondsToTarget = 1;

    /// <summary>With y up; the targets lie at 1.</summary>
    public Vector2 Position { get; private set; }

    /// <summary>The class whose target it has reached and rests on, or -1.</summary>
    public int Reached { get; private set; } = -1;

    /// <summary>Multiplies its speed.</summary>
    public float Gain { get; set; } = 1;

    public void Reset()
    {
        Position = Vector2.Zero;
        Reached = -1;
    }

    public void Advance(in Decision decision)
    {
        if (Reached >= 0)
        {
            return;
        }

        Vector2 velocity = Vector2.Zero;
        float restFeedback = 0;
        for (int k = 0; k < decision.Feedback.Length; k++)
        {
            velocity += classes[k].Direction * decision.Feedback[k];
            restFeedback += classes[k].IsRest ? decision.Feedback[k] : 0;
        }

        const float StepLength = (float)Hop.Seconds / SecondsToTarget;
        Vector2 moved = Position + (velocity * Gain * StepLength);

        // Evidence for rest pulls the cursor back to the centre.
        float distance = Math.Clamp(moved.Length() - (restFeedback * StepLength), 0, 1);
        Position = distance > 0 ? Vector2.Normalize(moved) * distance : Vector2.Zero;
        for (int k = 0; k < decision.Feedback.Length; k++)
        {
            if (!classes[k].IsRest && Vector2.Distance(Position, classes[k].Direction) < SessionSnapshot.TargetRadius)
            {
                Reached = k;
            }
        }
    }
}
