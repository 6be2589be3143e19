using Bci.Core;
using Bci.Feedback.Views;
using Bci.Formats.Files;
using Bci.Runtime.Sessions;
using SDL;
using SkiaSharp;
using static SDL.SDL3;

namespace Bci.Feedback;

/// <summary>Draws a scene as the window would, but into memory, so it needs no display.</summary>
internal static unsafe class ScenePicture
{
    public static SKBitmap Draw(Scene scene, bool forOperator, int width = 1280, int height = 720)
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
            view.Draw(scene, forOperator);
            SDL_RenderPresent(renderer);
        }

        SDL_DestroyRenderer(renderer);
        SDL_DestroySurface(surface);
        return bitmap;
    }

    public static void Save(Scene scene, string pngPath)
    {
        using SKBitmap bitmap = Draw(scene, forOperator: false);
        using SKData png = bitmap.Encode(SKEncodedImageFormat.Png, quality: 100);
        AtomicFile.Write(pngPath, png.SaveTo);
    }
}
