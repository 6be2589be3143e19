using System.Drawing;
using System.Numerics;
using Bci.Core.Signals;
using Bci.Feedback.Drawing;
using Bci.Runtime.Quality;
using Bci.Runtime.Sessions;

namespace Bci.Feedback.Views;

/// <summary>The channels on a head seen from above, nose up. A good one is a dot, a bad one a large ring with its name.</summary>
internal sealed class HeadMap(Canvas canvas)
{
    private readonly Dictionary<string, Vector2?> _places = [];

    public void Draw(Scene scene, RectangleF area, bool nameAll)
    {
        // Sites reach a quarter of the radius below the equator.
        float radius = Math.Min(area.Width, area.Height) / 2 / 1.35f;
        var centre = new Vector2(area.X + (area.Width / 2), area.Y + (area.Height / 2));
        canvas.Draw(Shape.Outline, centre, 2.5f * radius, Palette.Neutral);
        canvas.Line(
            [
                centre + (radius * new Vector2(-0.14f, -1.24f)),
                centre + (radius * new Vector2(0, -1.38f)),
                centre + (radius * new Vector2(0.14f, -1.24f)),
            ],
            Palette.Neutral
        );

        IReadOnlyList<ChannelQuality> channels = scene.Quality?.Channels ?? [];
        for (int i = 0, unplaced = 0; i < channels.Count; i++)
        {
            ChannelQuality channel = channels[i];
            if (!_places.TryGetValue(channel.Name, out Vector2? place))
            {
                _places[channel.Name] = place = scene.PositionOf(channel.Name) is { } position
                    ? Montage.Flatten(position) * new Vector2(1, -1)
                    : null;
            }

            // A channel that names no site goes in a row under the head.
            int columns = (int)(area.Width / 30);
            Vector2 at =
                centre + (place * radius)
                ?? new Vector2(
                    area.X + 15 + (30 * (unplaced % columns)),
                    area.Bottom - 18 - (28 * (unplaced++ / columns))
                );
            bool bad = channel.Status != ChannelStatus.Ok;
            canvas.Draw(bad ? Shape.Ring : Shape.Disc, at, bad ? 20 : 8, bad ? Palette.Bad : Palette.Good);
            if (bad || (nameAll && channels.Count <= 70))
            {
                canvas.Text(
                    channel.Name,
                    at.X,
                    at.Y + (bad ? 18 : 12),
                    bad ? 13 : 10,
                    bad ? Palette.Bad : Palette.Neutral,
                    anchor: 0.5f
                );
            }
        }
    }
}
