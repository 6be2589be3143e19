using System.Numerics;
using Bci.Core;

namespace Bci.Runtime.Sessions;

/// <summary>Turns sixteen decisions a second into movement at the display's rate. Only an active decision moves anything.</summary>
internal sealed class FeedbackMotion(IReadOnlyList<string> classes)
{
    /// <summary>The cursor has arrived within this distance of a target, which lies at 1.</summary>
    public const float TargetRadius = 0.14f;

    // About half a hop: the bar has done most of a step before the next one comes.
    private const double EaseSeconds = 0.04;
    private const float SecondsToTarget = 1.5f;

    public Vector2[] Directions { get; } = Scene.DirectionsOf(classes);

    /// <summary>The active class, or -1 when the feedback is neutral.</summary>
    public int Class { get; private set; } = -1;

    /// <summary>From 0 at even odds to 1 at certainty; 0 at once when the state is not active.</summary>
    public float BarLength { get; private set; }

    public Vector2 Cursor { get; private set; }

    /// <summary>The class whose target the cursor has reached and rests on, or -1.</summary>
    public int Reached { get; private set; } = -1;

    public void Reset() => (Class, BarLength, Cursor, Reached) = (-1, 0, Vector2.Zero, -1);

    public void Advance(in Decision decision, double seconds)
    {
        BarLength = decision.ClassIndex == Class ? BarLength : 0;
        Class = decision.ClassIndex;
        if (Class < 0)
        {
            return;
        }

        float even = 1f / Directions.Length,
            sureness = Math.Max(0, (decision.Probabilities[Class] - even) / (1 - even));
        BarLength += (sureness - BarLength) * (float)(1 - Math.Exp(-seconds / EaseSeconds));
        if (Reached < 0)
        {
            Cursor += Directions[Class] * (float)Math.Min(seconds, 0.1) / SecondsToTarget;
            Cursor = Cursor.Length() > 1 ? Vector2.Normalize(Cursor) : Cursor;
            Reached = Vector2.Distance(Cursor, Directions[Class]) < TargetRadius ? Class : -1;
        }
    }
}
