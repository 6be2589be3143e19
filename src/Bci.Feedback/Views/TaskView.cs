using System.Drawing;
using System.Numerics;
using Bci.Feedback.Drawing;
using Bci.Runtime.Protocols;
using Bci.Runtime.Sessions;

namespace Bci.Feedback.Views;

/// <summary>What the person in the cap sees: the cross, the cue, and the bar or the cursor.</summary>
internal sealed class TaskView(Canvas canvas)
{
    private const float Reach = 250,
        BarWidth = 56,
        CrossArm = 26,
        ArrowLength = 190;

    private IReadOnlyList<string>? _classes;
    private Vector2[] _directions = [];

    public void Draw(Scene scene, RectangleF area)
    {
        if (scene.Classes != _classes)
        {
            (_classes, _directions) = (scene.Classes, [.. Scene.DirectionsOf(scene.Classes).Select(OnScreen)]);
        }

        var centre = new Vector2(area.X + (area.Width / 2), area.Y + (area.Height / 2));
        if (scene.Message.Length > 0)
        {
            canvas.Paragraph(
                scene.Message,
                new RectangleF(area.X + 60, centre.Y - 50, area.Width - 120, area.Height / 2),
                28,
                Palette.Ink,
                anchor: 0.5f
            );
            return;
        }

        if (scene.Phase is CuePhase.Rest or CuePhase.Done)
        {
            return;
        }

        if (scene.Motion is { } motion && scene.Task == FeedbackTask.Cursor)
        {
            DrawCursor(scene, motion, centre);
            return;
        }

        if (scene.Motion is { } bar)
        {
            DrawBar(scene, bar, centre);
        }

        if (scene.Phase == CuePhase.Cue)
        {
            Vector2 heading = _directions[scene.Target];
            canvas.Draw(
                Shape.Arrow,
                centre + (heading * (CrossArm + 14 + (ArrowLength / 2))),
                ArrowLength,
                Palette.Ink,
                heading
            );
            canvas.Text(
                scene.Classes[scene.Target],
                centre.X,
                centre.Y + (heading.Y > 0.3f ? -70 : 80),
                26,
                Palette.Ink,
                anchor: 0.5f
            );
        }

        canvas.Bar(centre - new Vector2(CrossArm, 0), centre + new Vector2(CrossArm, 0), 4, Palette.Ink);
        canvas.Bar(centre - new Vector2(0, CrossArm), centre + new Vector2(0, CrossArm), 4, Palette.Ink);
    }

    private static Vector2 OnScreen(Vector2 direction) => direction with { Y = -direction.Y };

    private void DrawBar(Scene scene, FeedbackMotion motion, Vector2 centre)
    {
        for (int k = 0; k < _directions.Length; k++)
        {
            Vector2 end = centre + (_directions[k] * Reach);
            canvas.Bar(centre, end, BarWidth, Palette.Panel);
            canvas.Bar(
                end + (_directions[k] * 4),
                end + (_directions[k] * 10),
                BarWidth + 20,
                k == scene.Target ? Palette.Ink : Palette.Faint
            );
            Label(scene, k, end);
        }

        if (motion.Class >= 0)
        {
            canvas.Bar(
                centre,
                centre + (_directions[motion.Class] * Reach * motion.BarLength),
                BarWidth,
                Palette.Of(motion.Class)
            );
        }
    }

    private void DrawCursor(Scene scene, FeedbackMotion motion, Vector2 centre)
    {
        const float TargetSize = 4 * FeedbackMotion.TargetRadius * Reach * 0.75f;
        for (int k = 0; k < _directions.Length; k++)
        {
            Vector2 target = centre + (_directions[k] * Reach);
            Colour colour = k == scene.Target || scene.Phase is null ? Palette.Ink : Palette.Faint;
            canvas.Draw(k == motion.Reached ? Shape.Disc : Shape.Ring, target, TargetSize, colour);
            Label(scene, k, target + (_directions[k] * (_directions[k].Y == 0 ? 0 : 20)));
        }

        canvas.Draw(Shape.Disc, centre + (OnScreen(motion.Cursor) * Reach), 44, Palette.Of(motion.Class));
    }

    private void Label(Scene scene, int k, Vector2 end)
    {
        Vector2 at = end + (Math.Abs(_directions[k].Y) < 0.1f ? new Vector2(0, 76) : _directions[k] * 50);
        canvas.Text(scene.Classes[k], at.X, at.Y, 20, k == scene.Target ? Palette.Ink : Palette.Neutral, anchor: 0.5f);
    }
}
