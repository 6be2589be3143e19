using Bci.Sessions.Protocols;
using SkiaSharp;

namespace Bci.Feedback.Drawing;

internal static class CuePictures
{
    private const int MostPixels = 50_000_000;

    /// <summary>Upright as a camera has noted it, within a square, and on the window's background.</summary>
    /// <returns>Null if the file is damaged or has over 50 megapixels.</returns>
    public static SKBitmap? Draw(CueFile file, int pixels)
    {
        using SKData data = SKData.CreateCopy(file.Bytes);
        using SKImage? encoded = SKImage.FromEncodedData(data);
        if (encoded is null || (long)encoded.Width * encoded.Height > MostPixels)
        {
            return null;
        }

        using SKImage? image = encoded.ToRasterImage(ensurePixelData: true);
        if (image is null)
        {
            return null;
        }

        float scale = (float)pixels / Math.Max(image.Width, image.Height);
        int width = Math.Max(1, (int)(scale * image.Width));
        int height = Math.Max(1, (int)(scale * image.Height));
        var bitmap = new SKBitmap(width, height, SKColorType.Rgba8888, SKAlphaType.Premul);
        using var canvas = new SKCanvas(bitmap);
        canvas.Clear(new SKColor(Palette.Background.R, Palette.Background.G, Palette.Background.B));
        var smooth = new SKSamplingOptions(SKFilterMode.Linear, SKMipmapMode.Linear);
        canvas.DrawImage(image, SKRect.Create(width, height), smooth);
        return bitmap;
    }
}
