using System.Text;
using Bci.Feedback.Text;
using Bci.Sessions.Protocols;
using SDL;
using SkiaSharp;
using static SDL.SDL3;

namespace Bci.Feedback.Drawing;

internal enum Shape
{
    Disc,
    Ring,

    /// <summary>A thin ring, for large circles.</summary>
    Outline,

    /// <summary>Pointing right.</summary>
    Arrow,
}

/// <summary>
/// A white picture, which is tinted when drawn. For a letter, the origin lies <see cref="Sprites.Margin"/> pixels
/// inside its top left.
/// </summary>
internal readonly record struct Sprite(nint Texture, int Width, int Height, float Advance);

/// <summary>
/// Letters and round shapes, which SDL cannot draw smoothly. Skia draws each once per size; after that a frame only
/// copies textures.
/// </summary>
internal sealed unsafe class Sprites(SDL_Renderer* renderer) : IDisposable
{
    public const int Margin = 4;

    // Resizing a window makes every size new.
    private const int MostKept = 4096;
    private const int MostLargeKept = 256;
    private const int WidestPixels = 8192;

    private readonly Dictionary<(int Code, int Pixels), Sprite> _sprites = [];
    private readonly Dictionary<ShapedLine, Sprite> _lines = [];
    private readonly Dictionary<(CueFile File, int Pixels), Sprite?> _pictures = [];

    public Sprite Of(Rune letter, int pixels) =>
        _sprites.TryGetValue((letter.Value, pixels), out Sprite sprite)
            ? sprite
            : Keep((letter.Value, pixels), DrawLetter(letter, pixels));

    public Sprite Of(Shape shape, int pixels) =>
        _sprites.TryGetValue((~(int)shape, pixels), out Sprite sprite)
            ? sprite
            : Keep((~(int)shape, pixels), DrawShape(shape, pixels));

    /// <summary>The line's origin lies one size from the left, and a size and a half from the top.</summary>
    public Sprite Of(ShapedLine line)
    {
        if (!_lines.TryGetValue(line, out Sprite sprite))
        {
            MakeRoomForLarge();

            // Marks and swashes reach well beyond the letters' own boxes.
            int size = line.Pixels;
            int width = Math.Min((int)line.Width + (2 * size), WidestPixels);
            sprite = Draw(width, (int)(2.5 * size), line.Width, (canvas, paint) =>
                line.Draw(canvas, size, size + (size / 2), paint)
            );
            _lines[line] = sprite;
        }

        return sprite;
    }

    /// <returns>In its own colours; null if it cannot be read.</returns>
    public Sprite? Of(CueFile picture, int pixels)
    {
        if (!_pictures.TryGetValue((picture, pixels), out Sprite? sprite))
        {
            MakeRoomForLarge();
            using SKBitmap? bitmap = CuePictures.Draw(picture, pixels);
            sprite = bitmap is null ? null : Upload(bitmap, advance: 0);
            _pictures[(picture, pixels)] = sprite;
        }

        return sprite;
    }

    public void Dispose()
    {
        foreach (Sprite sprite in _sprites.Values.Concat(_lines.Values).Concat(_pictures.Values.OfType<Sprite>()))
        {
            SDL_DestroyTexture((SDL_Texture*)sprite.Texture);
        }

        _sprites.Clear();
        _lines.Clear();
        _pictures.Clear();
    }

    private void MakeRoomForLarge()
    {
        if (_lines.Count + _pictures.Count == MostLargeKept)
        {
            Dispose();
        }
    }

    private Sprite Keep((int, int) key, Sprite sprite)
    {
        if (_sprites.Count == MostKept)
        {
            Dispose();
        }

        return _sprites[key] = sprite;
    }

    private Sprite DrawLetter(Rune letter, int pixels)
    {
        SKTypeface face = Fonts.For(letter) ?? Fonts.Usual;
        using var font = new SKFont(face, pixels) { Edging = SKFontEdging.Antialias, Hinting = SKFontHinting.Slight };
        string text = letter.ToString();
        float advance = font.MeasureText(text);
        return Draw((int)advance + (2 * Margin) + 1, (int)(1.3 * pixels) + (2 * Margin), advance, (canvas, paint) =>
            canvas.DrawText(text, Margin, Margin + pixels, font, paint)
        );
    }

    private Sprite DrawShape(Shape shape, int pixels) => Draw(pixels, pixels, 0, (canvas, paint) =>
        {
            canvas.Translate(pixels / 2f, pixels / 2f);
            canvas.Scale((pixels / 2f) - 1);
            if (shape == Shape.Arrow)
            {
                using var path = new SKPath();
                path.AddPoly([
                    new(-1, -0.17f),
                    new(0.3f, -0.17f),
                    new(0.3f, -0.5f),
                    new(1, 0),
                    new(0.3f, 0.5f),
                    new(0.3f, 0.17f),
                    new(-1, 0.17f),
                ]);
                canvas.DrawPath(path, paint);
                return;
            }

            paint.IsStroke = shape != Shape.Disc;
            paint.StrokeWidth = shape switch
            {
                Shape.Ring => 0.14f,
                Shape.Outline => 0.012f,
                _ => 0,
            };
            canvas.DrawCircle(0, 0, 1 - (paint.StrokeWidth / 2), paint);
        });

    private Sprite Draw(int width, int height, float advance, Action<SKCanvas, SKPaint> draw)
    {
        using var bitmap = new SKBitmap(width, height, SKColorType.Rgba8888, SKAlphaType.Premul);
        using var canvas = new SKCanvas(bitmap);
        using var paint = new SKPaint { Color = SKColors.White, IsAntialias = true };
        canvas.Clear(SKColors.Transparent);
        draw(canvas, paint);

        // White with straight alpha blends alike on every renderer.
        byte* bytes = (byte*)bitmap.GetPixels();
        for (int at = 0; at < bitmap.ByteCount; at += 4)
        {
            new Span<byte>(bytes + at, 3).Fill(255);
        }

        return Upload(bitmap, advance);
    }

    private Sprite Upload(SKBitmap bitmap, float advance)
    {
        SDL_Texture* texture = SDL_CreateTexture(
            renderer,
            SDL_PixelFormat.SDL_PIXELFORMAT_ABGR8888,
            SDL_TextureAccess.SDL_TEXTUREACCESS_STATIC,
            bitmap.Width,
            bitmap.Height
        );
        SDL_UpdateTexture(texture, null, bitmap.GetPixels(), bitmap.RowBytes);
        SDL_SetTextureBlendMode(texture, SDL_BlendMode.SDL_BLENDMODE_BLEND);
        return new Sprite((nint)texture, bitmap.Width, bitmap.Height, advance);
    }
}
