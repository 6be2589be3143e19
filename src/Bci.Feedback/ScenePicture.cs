using Bci.Core;
using Bci.Feedback.Views;
using SDL;
using SkiaSharp;
using static SDL.SDL3;

namespace Bci.Feedback;

/// <summary>Draws a frame as the window would, but into memory, so it needs no display.</summary>
internal static unsafe class ScenePicture
{
    public static SKBitmap Draw(Frame frame, bool forOperator, int width = 1280, int height = 720)
    {
        var bitmap = new SKBitmap(width, height, SKColorType.Rgba8888, SKAlphaType.Opaque);
        SDL_Surface* surface = SDL_CreateSurfaceFrom(
            width,
            height,
            SDL_PixelFormat.SDL_PIXELFORMAT_ABGR8888,
            bitmap.GetPixels(),
            bitmap.RowBytes
        );
        SDL_Renderer* renderer = SDL_CreateSoftwareRenderer(surface);
        if (renderer is null)
        {
            throw new DeviceException($"SDL cannot draw into memory: {SDL_GetError()}");
        }

        using (var view = new SceneView(renderer))
        {
            view.Draw(frame, forOperator);
            SDL_RenderPresent(renderer);
        }

        SDL_DestroyRenderer(renderer);
        SDL_DestroySurface(surface);
        return bitmap;
    }

    public static byte[] ToPng(Frame frame)
    {
        using SKBitmap bitmap = Draw(frame, forOperator: false);
        using SKData png = bitmap.Encode(SKEncodedImageFormat.Png, quality: 100);
        return png.ToArray();
    }
}
