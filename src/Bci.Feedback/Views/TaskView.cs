using System.Drawing;
using System.Numerics;
using Bci.Core;
using Bci.Feedback.Drawing;
using Bci.Sessions.Protocols;
using Bci.Sessions.Settings;
using Bci.Sessions.Snapshots;

namespace Bci.Feedback.Views;

/// <summary>
/// What the person in the cap sees: the cross, the cue, the bar or the cursor, and each trial's result.
/// </summary>
internal sealed class TaskView(Canvas canvas)
{
    private const float Reach = 240;
    private const float BarWidth = 56;
    private const float CrossArm = 26;
    private const float ArrowLength = 190;
    private const float RestRingSize = 130;
    private const float PictureSize = 320;
    private const float CueTextSize = 26;

    // About half a hop, so the bar has done most of a step before the next decision comes.
    private const double EaseSeconds = 0.04;

    private readonly float[] _bars = new float[Decision.MaxClasses];
    private Vector2 _cursor;
    private (Presentation? Presentation, SizeF Area) _prepared;

    public void Draw(Frame frame, RectangleF area)
    {
        SessionSnapshot scene = frame.Scene;
        var centre = new Vector2(area.X + (area.Width / 2), area.Y + (area.Height / 2));
        Ease(frame);
        Prepare(scene, area.Size);
        if (scene.Message.Length > 0)
        {
            canvas.Message(scene.Message, RectangleF.Inflate(area, -60, -70), 28, Palette.Ink);
            return;
        }

        if (scene.Phase == CuePhase.Cue && DrawPicture(scene, centre))
        {
            return;
        }

        if (scene.Kind != SceneKind.Task || scene.Phase is CuePhase.Rest or CuePhase.Done)
        {
            DrawOutcome(scene, centre, area);
            return;
        }

        bool showsCursor = scene.ShowsFeedback && scene.Task == FeedbackTask.Cursor;
        if (showsCursor)
        {
            DrawCursor(scene, centre);
        }
        else if (scene.ShowsFeedback)
        {
            DrawBars(scene, centre);
        }

        DrawCue(scene, centre);
        if (!showsCursor)
        {
            canvas.Bar(centre - new Vector2(CrossArm, 0), centre + new Vector2(CrossArm, 0), 4, Palette.Ink);
            canvas.Bar(centre - new Vector2(0, CrossArm), centre + new Vector2(0, CrossArm), 4, Palette.Ink);
        }

        DrawNote(scene, centre, area);
    }

    private static Vector2 OnScreen(Vector2 direction) => direction with { Y = -direction.Y };

    private static bool IsSwitch(SessionSnapshot scene) =>
        scene.Latest?.Decision.Feedback.Length == 2 && (scene.Classes[0].IsRest || scene.Classes[1].IsRest);

    private static string TextOf(SessionSnapshot scene, int k) =>
        scene.Presentation.CueOf(k).Text ?? scene.Classes[k].Name;

    // A cue is timed by its first frame, which must not wait for a picture or a font to be read.
    private void Prepare(SessionSnapshot scene, SizeF area)
    {
        if (ReferenceEquals(scene.Presentation, _prepared.Presentation) && area == _prepared.Area)
        {
            return;
        }

        _prepared = (scene.Presentation, area);
        canvas.UseLanguage(scene.Presentation.Texts.Language);
        for (int k = 0; k < scene.Classes.Count; k++)
        {
            canvas.Prepare(scene.Presentation.CueOf(k).PictureFile, PictureSize, TextOf(scene, k), CueTextSize);
        }
    }

    /// <returns>False if the cued class has no picture.</returns>
    private bool DrawPicture(SessionSnapshot scene, Vector2 centre)
    {
        CueFile? picture = scene.Presentation.CueOf(scene.Target).PictureFile;
        if (picture is null || !canvas.Picture(picture, centre, PictureSize))
        {
            return false;
        }

        canvas.Text(
            TextOf(scene, scene.Target),
            centre.X,
            centre.Y + (PictureSize / 2) + 34,
            CueTextSize,
            Palette.Ink,
            anchor: 0.5f
        );
        return true;
    }

    /// <summary>
    /// Smooths sixteen decisions a second to the display's rate. Untrusted signal empties a bar at once.
    /// </summary>
    private void Ease(Frame frame)
    {
        float share = (float)(1 - Math.Exp(-frame.Seconds / EaseSeconds));
        Decision decision = frame.Scene.Latest?.Decision ?? default;
        bool isTrusted = decision.State is DecisionState.Idle or DecisionState.Active;
        for (int k = 0; k < _bars.Length; k++)
        {
            bool moves = isTrusted && frame.Scene.ShowsFeedback && k < decision.Feedback.Length;
            _bars[k] = moves ? float.Lerp(_bars[k], decision.Feedback[k], share) : 0;
        }

        _cursor = frame.Scene.ShowsFeedback ? Vector2.Lerp(_cursor, frame.Scene.Cursor, share) : Vector2.Zero;
    }

    private void DrawCue(SessionSnapshot scene, Vector2 centre)
    {
        if (scene.Target < 0)
        {
            return;
        }

        ClassView cued = scene.Classes[scene.Target];
        Vector2 heading = OnScreen(cued.Direction);
        if (cued.IsRest)
        {
            // There is no target to light up, so the ring stays for the whole trial.
            canvas.Draw(Shape.Ring, centre, RestRingSize, Palette.Ink);
        }
        else if (scene.Phase == CuePhase.Cue)
        {
            canvas.Draw(
                Shape.Arrow,
                centre + (heading * (CrossArm + 14 + (ArrowLength / 2))),
                ArrowLength,
                Palette.Ink,
                heading
            );
        }

        if (scene.Phase == CuePhase.Cue)
        {
            float below = heading.Y > 0.3f ? -70 : 100;
            canvas.Text(
                TextOf(scene, scene.Target),
                centre.X,
                centre.Y + below,
                CueTextSize,
                Palette.Ink,
                anchor: 0.5f
            );
        }
    }

    private void DrawBars(SessionSnapshot scene, Vector2 centre)
    {
        foreach ((int k, ClassView known) in scene.Classes.Index().Where(entry => !entry.Item.IsRest))
        {
            Vector2 direction = OnScreen(known.Direction);
            Vector2 end = centre + (direction * Reach);
            canvas.Bar(centre, end, BarWidth, Palette.Panel);
            canvas.Bar(
                end + (direction * 4),
                end + (direction * 10),
                BarWidth + 20,
                k == scene.Target ? Palette.Ink : Palette.Faint
            );
            Label(scene, k, end);
        }

        foreach ((int k, ClassView known) in scene.Classes.Index().Where(entry => !entry.Item.IsRest))
        {
            Vector2 direction = OnScreen(known.Direction);
            canvas.Bar(centre, centre + (direction * Reach * _bars[k]), BarWidth, Palette.Of(k));
            if (IsSwitch(scene))
            {
                // Beyond this mark the evidence is for the movement, and before it for rest.
                Vector2 half = centre + (direction * Reach / 2);
                canvas.Bar(half - direction, half + direction, BarWidth + 20, Palette.Neutral);
            }

            if (k == scene.Commanded)
            {
                canvas.Draw(Shape.Disc, centre + (direction * (Reach + 7)), BarWidth, Palette.Ink);
            }
        }
    }

    private void DrawCursor(SessionSnapshot scene, Vector2 centre)
    {
        const float TargetSize = 3 * SessionSnapshot.TargetRadius * Reach;
        foreach ((int k, ClassView known) in scene.Classes.Index().Where(entry => !entry.Item.IsRest))
        {
            Vector2 direction = OnScreen(known.Direction);
            Vector2 target = centre + (direction * Reach);
            bool isWanted = k == scene.Target || (scene.Phase is null && scene.Target < 0);
            canvas.Draw(
                k == scene.Reached ? Shape.Disc : Shape.Ring,
                target,
                TargetSize,
                isWanted ? Palette.Ink : Palette.Faint
            );
            Label(scene, k, direction.Y == 0 ? target : target + (direction * 20));
        }

        // It has the colour of the class that is pulling it, and none while it is held up.
        float strongest = _bars.Max();
        int pulling = strongest > 0 ? Array.IndexOf(_bars, strongest) : -1;
        bool isPulled = pulling >= 0 && !scene.Classes[pulling].IsRest;
        canvas.Draw(Shape.Disc, centre + (OnScreen(_cursor) * Reach), 44, Palette.Of(isPulled ? pulling : -1));
    }

    private void Label(SessionSnapshot scene, int k, Vector2 end)
    {
        Vector2 direction = OnScreen(scene.Classes[k].Direction);
        Vector2 at = end + (Math.Abs(direction.Y) < 0.1f ? new Vector2(0, 76) : direction * 50);
        canvas.Text(TextOf(scene, k), at.X, at.Y, 20, k == scene.Target ? Palette.Ink : Palette.Neutral, anchor: 0.5f);
    }

    /// <summary>Near the cross, so that reading it moves the eyes little.</summary>
    private void DrawNote(SessionSnapshot scene, Vector2 centre, RectangleF area)
    {
        string note = scene.Phase is null && scene.Outcome is { } outcome ? outcome.Text : "";
        if (scene.ShowsFeedback && scene.Obstacle.Length > 0)
        {
            note = scene.Obstacle;
        }

        var box = new RectangleF(area.X + 40, centre.Y - 130, area.Width - 80, 70);
        canvas.Message(note, box, 22, Palette.Ink);
    }

    private void DrawOutcome(SessionSnapshot scene, Vector2 centre, RectangleF area)
    {
        if (scene.Outcome is not { } outcome)
        {
            return;
        }

        Colour colour = outcome.IsGood ? Palette.Good : Palette.Neutral;
        canvas.Draw(
            outcome.IsGood ? Shape.Disc : Shape.Ring,
            centre,
            outcome.Kind == OutcomeKind.Hit ? 90 : 56,
            colour
        );
        canvas.Message(outcome.Text, new RectangleF(area.X + 40, centre.Y + 54, area.Width - 80, 80), 26, Palette.Ink);
        if (scene.Level is { } level)
        {
            canvas.Text(
                scene.Presentation.Texts.LevelOf(level),
                centre.X,
                centre.Y - 84,
                20,
                Palette.Neutral,
                anchor: 0.5f
            );
        }
    }
}
