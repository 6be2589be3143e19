using Bci.Core;
using Bci.Feedback.Views;
using SDL;
using static SDL.SDL3;

namespace Bci.Feedback;

/// <summary>One window on one display.</summary>
internal sealed unsafe class SdlWindow : IDisposable
{
    private const uint CentredOn = 0x2FFF0000;

    private readonly SDL_Window* _window;
    private readonly SDL_Renderer* _renderer;
    private readonly SceneView _view;

    /// <param name="waitForScreen">Whether showing a frame waits for the screen's refresh.</param>
    public SdlWindow(string title, SDL_DisplayID display, bool fullScreen, bool waitForScreen)
    {
        _window = SDL_CreateWindow(
            title,
            1280,
            720,
            SDL_WindowFlags.SDL_WINDOW_RESIZABLE
                | SDL_WindowFlags.SDL_WINDOW_HIGH_PIXEL_DENSITY
                | SDL_WindowFlags.SDL_WINDOW_HIDDEN
        );
        _renderer = _window is null ? null : SDL_CreateRenderer(_window, (Utf8String)null);
        if (_renderer is null)
        {
            string? why = SDL_GetError();
            SDL_DestroyWindow(_window);
            throw new DeviceException(why ?? "SDL gave no reason");
        }

        SDL_SetWindowPosition(_window, (int)(CentredOn | (uint)display), (int)(CentredOn | (uint)display));
        FullScreen = fullScreen;
        SDL_ShowWindow(_window);
        SDL_SyncWindow(_window);

        // The software renderer only pretends to wait for the screen, which would add a frame of delay for nothing.
        SDL_SetRenderVSync(_renderer, waitForScreen && SDL_GetRendererName(_renderer) != "software" ? 1 : 0);
        _view = new SceneView(_renderer);
    }

    public bool FullScreen
    {
        get => SDL_GetWindowFlags(_window).HasFlag(SDL_WindowFlags.SDL_WINDOW_FULLSCREEN);
        set => SDL_SetWindowFullscreen(_window, value);
    }

    public double RefreshHz
    {
        get
        {
            SDL_DisplayMode* mode = SDL_GetCurrentDisplayMode(SDL_GetDisplayForWindow(_window));
            return mode is not null && mode->refresh_rate >= 24 ? mode->refresh_rate : 60;
        }
    }

    public void Show(Frame frame, bool forOperator)
    {
        _view.Draw(frame, forOperator);
        SDL_RenderPresent(_renderer);
    }

    public void Dispose()
    {
        _view.Dispose();
        SDL_DestroyRenderer(_renderer);
        SDL_DestroyWindow(_window);
    }
}
