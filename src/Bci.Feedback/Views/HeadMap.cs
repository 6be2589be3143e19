using System.Drawing;
using System.Numerics;
using Bci.Feedback.Drawing;
using Bci.Sessions.Snapshots;

namespace Bci.Feedback.Views;

/// <summary>The channels on a head seen from above, nose up. A good one is a dot, a bad one a named ring.</summary>
internal sealed class HeadMap(Canvas canvas)
{
    private const int MostNamed = 70;
    private const float UnplacedSpacing = 30;

    public void Draw(SignalView signal, RectangleF area, bool nameAll)
    {
        // Sites reach a quarter of the radius below the equator.
        float radius = Math.Min(area.Width, area.Height) / 2 / 1.35f;
        var centre = new Vector2(area.X + (area.Width / 2), area.Y + (area.Height / 2));
        canvas.Draw(Shape.Outline, centre, 2.5f * radius, Palette.Neutral);
        Vector2[] nose = [new(-0.14f, -1.24f), new(0, -1.38f), new(0.14f, -1.24f)];
        canvas.Line(Array.ConvertAll(nose, point => centre + (radius * point)), Palette.Neutral);

        int unplaced = 0;
        foreach (ChannelView channel in signal.Channels)
        {
            Vector2 at;
            if (channel.Place is { } place)
            {
                at = centre + (radius * place with { Y = -place.Y });
            }
            else
            {
                at = RowBelow(area, unplaced);
                unplaced++;
            }

            DrawChannel(channel, at, named: nameAll && signal.Channels.Count <= MostNamed);
        }
    }

    /// <summary>The place of a channel that names no site.</summary>
    private static Vector2 RowBelow(RectangleF area, int index)
    {
        (int row, int column) = Math.DivRem(index, (int)(area.Width / UnplacedSpacing));
        return new Vector2(area.X + (UnplacedSpacing * (column + 0.5f)), area.Bottom - 18 - (28 * row));
    }

    private void DrawChannel(ChannelView channel, Vector2 at, bool named)
    {
        if (channel.IsBad)
        {
            canvas.Draw(Shape.Ring, at, 20, Palette.Bad);
            canvas.Text(channel.Name, at.X, at.Y + 18, 13, Palette.Bad, anchor: 0.5f);
            return;
        }

        canvas.Draw(Shape.Disc, at, 8, Palette.Good);
        if (named)
        {
            canvas.Text(channel.Name, at.X, at.Y + 12, 10, Palette.Neutral, anchor: 0.5f);
        }
    }
}
