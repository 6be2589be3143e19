using System.Drawing;
using System.Numerics;
using System.Text;
using Bci.Feedback.Text;
using Bci.Sessions.Protocols;
using SDL;
using static SDL.SDL3;

namespace Bci.Feedback.Drawing;

/// <summary>
/// Draws on an SDL renderer in units of which the picture is at least 720 high and 960 wide, with y down.
/// </summary>
internal sealed unsafe class Canvas(SDL_Renderer* renderer) : IDisposable
{
    private const float LeastHeight = 720;
    private const float LeastWidth = 960;

    // SDL's built-in letters, for a machine without fonts, are squares of 8 pixels.
    private const float PlainLetterWidth = 0.6f;

    private const float LineSpacing = 1.35f;

    // Scripts with marks above and below need more room than Latin.
    private const float MessageLineSpacing = 1.5f;
    private const float LeastMessageSize = 12;

    private static readonly Colour Untinted = new(255, 255, 255);

    private readonly Sprites _sprites = new(renderer);
    private readonly ShapedTexts _shaped = new();
    private SDL_FPoint[] _points = [];
    private float _scale = 1;

    /// <summary>Of the texts that follow.</summary>
    public void UseLanguage(string? language) => _shaped.UseLanguage(language);

    /// <summary>Clears the picture, and returns its area.</summary>
    public RectangleF Begin()
    {
        int width;
        int height;
        SDL_GetRenderOutputSize(renderer, &width, &height);
        _scale = Math.Max(0.1f, Math.Min(height / LeastHeight, width / LeastWidth));
        Use(Palette.Background);
        SDL_RenderClear(renderer);
        return new RectangleF(0, 0, width / _scale, height / _scale);
    }

    public void Fill(RectangleF area, Colour colour)
    {
        Use(colour);
        var pixels = new SDL_FRect
        {
            x = area.X * _scale,
            y = area.Y * _scale,
            w = Math.Max(1, area.Width * _scale),
            h = Math.Max(1, area.Height * _scale),
        };
        SDL_RenderFillRect(renderer, &pixels);
    }

    public void Bar(Vector2 from, Vector2 to, float width, Colour colour)
    {
        if (from == to)
        {
            return;
        }

        Vector2 along = Vector2.Normalize(to - from);
        Vector2 side = new Vector2(-along.Y, along.X) * width / 2;
        if (Math.Abs(along.X * along.Y) < 1e-4)
        {
            Vector2 low = Vector2.Min(from - side, to + side);
            Vector2 high = Vector2.Max(from - side, to + side);
            Fill(RectangleF.FromLTRB(low.X, low.Y, high.X, high.Y), colour);
            return;
        }

        var tint = new SDL_FColor
        {
            r = colour.R / 255f,
            g = colour.G / 255f,
            b = colour.B / 255f,
            a = 1,
        };
        SDL_Vertex Corner(Vector2 at) => new() { position = ToPixels(at), color = tint };
        SDL_Vertex* corners = stackalloc[] {
            Corner(from - side),
            Corner(from + side),
            Corner(to + side),
            Corner(from - side),
            Corner(to + side),
            Corner(to - side),
        };
        SDL_RenderGeometry(renderer, null, corners, 6, null, 0);
    }

    /// <summary>A line one pixel wide through the points.</summary>
    public void Line(ReadOnlySpan<Vector2> points, Colour colour)
    {
        if (_points.Length < points.Length)
        {
            _points = new SDL_FPoint[points.Length];
        }

        for (int i = 0; i < points.Length; i++)
        {
            _points[i] = ToPixels(points[i]);
        }

        Use(colour);
        fixed (SDL_FPoint* first = _points)
        {
            SDL_RenderLines(renderer, first, points.Length);
        }
    }

    /// <param name="heading">Where an arrow points; right if left out.</param>
    public void Draw(Shape shape, Vector2 centre, float size, Colour colour, Vector2 heading = default)
    {
        Sprite sprite = _sprites.Of(shape, Math.Max(4, (int)(size * _scale)));
        Copy(
            sprite,
            (centre * _scale) - new Vector2(sprite.Width / 2f),
            colour,
            double.RadiansToDegrees(Math.Atan2(heading.Y, heading.X))
        );
    }

    /// <summary>Reads a picture and shapes a text ahead of the frame that needs them.</summary>
    public void Prepare(CueFile? picture, float pictureSize, string text, float textSize)
    {
        if (picture is not null)
        {
            _ = _sprites.Of(picture, PixelsOf(pictureSize));
        }

        if (NeedsShaping(text))
        {
            _ = _shaped.Lines(text, PixelsOf(textSize), float.PositiveInfinity);
        }
    }

    /// <returns>False if it cannot be read.</returns>
    public bool Picture(CueFile picture, Vector2 centre, float size)
    {
        if (_sprites.Of(picture, PixelsOf(size)) is not { } sprite)
        {
            return false;
        }

        Copy(sprite, Vector2.Round((centre * _scale) - (new Vector2(sprite.Width, sprite.Height) / 2)), Untinted, 0);
        return true;
    }

    /// <param name="y">The middle of the line.</param>
    /// <param name="anchor">
    /// 0 puts the text's left end at <paramref name="x"/>, 0.5 its middle and 1 its right end.
    /// </param>
    public void Text(ReadOnlySpan<char> text, float x, float y, float size, Colour colour, float anchor = 0)
    {
        int pixels = PixelsOf(size);
        if (NeedsShaping(text))
        {
            List<ShapedLine> lines = _shaped.Lines(text.ToString(), pixels, float.PositiveInfinity);
            Write(lines, x, y, LineSpacing * size, colour, anchor);
            return;
        }

        var pen = new Vector2(
            (x - (anchor == 0 ? 0 : anchor * Measure(text, size))) * _scale,
            (y * _scale) - (0.65f * pixels)
        );
        if (!Fonts.Exist)
        {
            float zoom = PlainLetterWidth * pixels / 8;
            Use(colour);
            SDL_SetRenderScale(renderer, zoom, zoom);
            SDL_RenderDebugText(renderer, pen.X / zoom, (y * _scale / zoom) - 4, text.ToString());
            SDL_SetRenderScale(renderer, 1, 1);
            return;
        }

        foreach (Rune letter in text.EnumerateRunes())
        {
            Sprite sprite = _sprites.Of(letter, pixels);
            Copy(sprite, Vector2.Round(pen) - new Vector2(Sprites.Margin), colour, 0);
            pen.X += sprite.Advance;
        }
    }

    /// <summary>Writes text over as many lines as it needs, up to the bottom of the area.</summary>
    /// <returns>The y below the last line.</returns>
    public float Paragraph(ReadOnlySpan<char> text, RectangleF area, float size, Colour colour, float anchor = 0)
    {
        float y = area.Top;
        float lineHeight = LineSpacing * size;
        if (NeedsShaping(text))
        {
            List<ShapedLine> lines = _shaped.Lines(text.ToString(), PixelsOf(size), area.Width * _scale);
            lines = lines[..Math.Clamp((int)(area.Height / lineHeight), 0, lines.Count)];
            Write(lines, area.X + (anchor * area.Width), y + (lineHeight / 2), lineHeight, colour, anchor);
            return y + (lines.Count * lineHeight);
        }

        while (!text.IsEmpty && y + lineHeight <= area.Bottom)
        {
            int length = Fitting(text, size, area.Width);
            int lastSpace = length < text.Length ? text[..(length + 1)].LastIndexOf(' ') : -1;
            if (lastSpace > 0)
            {
                length = lastSpace;
            }

            Text(text[..length], area.X + (anchor * area.Width), y + (lineHeight / 2), size, colour, anchor);
            text = text[length..].TrimStart();
            y += lineHeight;
        }

        return y;
    }

    /// <summary>Centres text in an area, in smaller letters if need be, so that none of it is cut off.</summary>
    public void Message(string text, RectangleF area, float size, Colour colour)
    {
        if (!Fonts.Exist || text.Length == 0)
        {
            Paragraph(text, area, size, colour, anchor: 0.5f);
            return;
        }

        List<ShapedLine> lines = _shaped.Lines(text, PixelsOf(size), area.Width * _scale);
        if (lines.Count * MessageLineSpacing * size > area.Height && size > LeastMessageSize)
        {
            Message(text, area, 0.9f * size, colour);
            return;
        }

        float lineHeight = MessageLineSpacing * size;
        float firstY = area.Y + (area.Height / 2) - (lineHeight * (lines.Count - 1) / 2);
        Write(lines, area.X + (area.Width / 2), firstY, lineHeight, colour, anchor: 0.5f);
    }

    /// <summary>The number of characters that fit into a width; at least one.</summary>
    public int Fitting(ReadOnlySpan<char> text, float size, float width)
    {
        int length = 0;
        foreach (Rune letter in text.EnumerateRunes())
        {
            width -= Advance(letter, size);
            if (width < 0 && length > 0)
            {
                break;
            }

            length += letter.Utf16SequenceLength;
        }

        return length;
    }

    public void Dispose()
    {
        _sprites.Dispose();
        _shaped.Dispose();
    }

    // Figures that change with every frame are plain, and are put together from letters that are drawn once.
    private static bool NeedsShaping(ReadOnlySpan<char> text) => Fonts.Exist && !TextShaper.IsSimple(text);

    /// <param name="y">The middle of the first line.</param>
    private void Write(List<ShapedLine> lines, float x, float y, float lineHeight, Colour colour, float anchor)
    {
        foreach (ShapedLine line in lines)
        {
            var topLeft = new Vector2(
                (x * _scale) - (anchor * line.Width) - line.Pixels,
                (y * _scale) - (1.15f * line.Pixels)
            );
            Copy(_sprites.Of(line), Vector2.Round(topLeft), colour, 0);
            y += lineHeight;
        }
    }

    private float Measure(ReadOnlySpan<char> text, float size)
    {
        float width = 0;
        foreach (Rune letter in text.EnumerateRunes())
        {
            width += Advance(letter, size);
        }

        return width;
    }

    private float Advance(Rune letter, float size) =>
        (Fonts.Exist ? _sprites.Of(letter, PixelsOf(size)).Advance : PlainLetterWidth * PixelsOf(size)) / _scale;

    private int PixelsOf(float size) => Math.Max(4, (int)MathF.Round(size * _scale));

    private SDL_FPoint ToPixels(Vector2 point) => new() { x = point.X * _scale, y = point.Y * _scale };

    private void Use(Colour colour) => SDL_SetRenderDrawColor(renderer, colour.R, colour.G, colour.B, 255);

    private void Copy(Sprite sprite, Vector2 topLeftPixels, Colour colour, double degrees)
    {
        var texture = (SDL_Texture*)sprite.Texture;
        var target = new SDL_FRect
        {
            x = topLeftPixels.X,
            y = topLeftPixels.Y,
            w = sprite.Width,
            h = sprite.Height,
        };
        SDL_SetTextureColorMod(texture, colour.R, colour.G, colour.B);
        SDL_RenderTextureRotated(renderer, texture, null, &target, degrees, null, SDL_FlipMode.SDL_FLIP_NONE);
    }
}
