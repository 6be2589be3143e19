using System.Numerics;
using Bci.Core;
using Bci.Runtime.Sessions;
using Bci.Runtime.Settings;
using Bci.Runtime.Timing;
using SDL;
using static SDL.SDL3;

namespace Bci.Feedback;

/// <summary>
/// The window of a session. It shows the operator's panel beside the task; in full screen the person sees the task alone,
/// and the operator gets a window on another display if there is one. The main thread only, as macOS demands.
/// </summary>
internal sealed unsafe class FeedbackWindow : IDisplay
{
    private const double OperatorFrameSeconds = 0.1;

    private static readonly string[] DisplayVariables = ["DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEO_DRIVER"];

    private readonly SdlWindow _main;
    private readonly SdlWindow? _operator;
    private Beeper? _beeper;
    private bool _showPanel;
    private double _operatorShownAt;

    private FeedbackWindow(WindowSettings settings, SDL_DisplayID[] displays)
    {
        SDL_DisplayID chosen = displays[settings.Display - 1];
        _operator =
            settings.FullScreen && displays.Length > 1
                ? new SdlWindow(
                    "bci: operator",
                    displays.First(display => display != chosen),
                    fullScreen: false,
                    waitForScreen: false
                )
                : null;
        _main = new SdlWindow("bci", chosen, settings.FullScreen, waitForScreen: true);
        _showPanel = !settings.FullScreen;
        FrameSeconds = 1 / _main.RefreshHz;
        if (settings.FullScreen && _operator is null)
        {
            SDL_HideCursor();
        }
    }

    public double FrameSeconds { get; private set; }

    public bool HasKeys => true;

    public Vector2 Arrow
    {
        get
        {
            SDLBool* held = SDL_GetKeyboardState(null);
            float Held(SDL_Scancode key) => held[(int)key] ? 1 : 0;
            return new Vector2(
                Held(SDL_Scancode.SDL_SCANCODE_RIGHT) - Held(SDL_Scancode.SDL_SCANCODE_LEFT),
                Held(SDL_Scancode.SDL_SCANCODE_UP) - Held(SDL_Scancode.SDL_SCANCODE_DOWN)
            );
        }
    }

    /// <returns>Null, with the reason, if this machine cannot show a window.</returns>
    public static FeedbackWindow? TryOpen(WindowSettings settings, out string reason)
    {
        reason = "there is no display";
        if (
            OperatingSystem.IsLinux()
            && DisplayVariables.All(name => string.IsNullOrEmpty(Environment.GetEnvironmentVariable(name)))
        )
        {
            return null;
        }

        try
        {
            // Ctrl+C must reach bci, which closes the recording.
            SDL_SetHint(SDL_HINT_NO_SIGNAL_HANDLERS, "1"u8);
            if (OperatingSystem.IsLinux() && Environment.GetEnvironmentVariable("WAYLAND_DISPLAY") is null)
            {
                // Trying Wayland in vain prints an error. SDL_VIDEO_DRIVER still wins over this.
                SDL_SetHint(SDL_HINT_VIDEO_DRIVER, "x11"u8);
            }

            if (
                !SDL_Init(SDL_InitFlags.SDL_INIT_VIDEO)
                || (
                    SDL_GetCurrentVideoDriver() is "offscreen" or "dummy" or "evdev"
                    && Environment.GetEnvironmentVariable("SDL_VIDEO_DRIVER") is null
                )
            )
            {
                SDL_Quit();
                return null;
            }

            SDL_DisplayID[] displays = Displays();
            return settings.Display <= displays.Length
                ? new FeedbackWindow(settings, displays)
                : throw new BadInputException(
                    $"Display {settings.Display} was asked for, but this machine has: {string.Join(", ", displays.Select((display, i) => $"{i + 1} ({SDL_GetDisplayName(display)})"))}. Give one of those with --display."
                );
        }
        catch (Exception failure) when (failure is DeviceException or DllNotFoundException)
        {
            reason = $"the window did not open ({failure.Message.Split('\n')[0]})";
            return null;
        }
    }

    /// <summary>Opens the sound device, which takes too long to do at the first beep.</summary>
    /// <returns>False if there is none.</returns>
    public bool PrepareSound() => (_beeper ??= new Beeper()).IsAudible;

    public double Show(Scene scene)
    {
        _main.Show(scene, _showPanel);
        double shown = Clock.NowSeconds;
        if (_operator is not null && shown - _operatorShownAt > OperatorFrameSeconds)
        {
            _operatorShownAt = shown;
            _operator.Show(scene, forOperator: true);
        }

        return shown;
    }

    public OperatorKey ReadKey()
    {
        SDL_Event happened;
        while (SDL_PollEvent(&happened))
        {
            switch
                (
                    happened.Type,
                    happened.Type == SDL_EventType.SDL_EVENT_KEY_DOWN && !happened.key.repeat
                        ? happened.key.key
                        : SDL_Keycode.SDLK_UNKNOWN
                )

            {
                case (SDL_EventType.SDL_EVENT_QUIT or SDL_EventType.SDL_EVENT_WINDOW_CLOSE_REQUESTED, _)
                or (_, SDL_Keycode.SDLK_ESCAPE or SDL_Keycode.SDLK_Q):
                    return OperatorKey.Quit;
                case (_, SDL_Keycode.SDLK_SPACE or SDL_Keycode.SDLK_P):
                    return OperatorKey.Pause;
                case (_, SDL_Keycode.SDLK_RETURN or SDL_Keycode.SDLK_KP_ENTER):
                    return OperatorKey.Continue;
                case (_, SDL_Keycode.SDLK_T):
                    return OperatorKey.OtherTask;
                case (_, SDL_Keycode.SDLK_O):
                    _showPanel = !_showPanel;
                    break;
                case (_, SDL_Keycode.SDLK_F or SDL_Keycode.SDLK_F11):
                    _main.FullScreen = !_main.FullScreen;
                    break;
                case (SDL_EventType.SDL_EVENT_WINDOW_DISPLAY_CHANGED, _):
                    FrameSeconds = 1 / _main.RefreshHz;
                    break;
            }
        }

        return OperatorKey.None;
    }

    public void Beep() => _beeper?.Beep();

    public void Dispose()
    {
        _beeper?.Dispose();
        _operator?.Dispose();
        _main.Dispose();
        SDL_Quit();
    }

    private static SDL_DisplayID[] Displays()
    {
        int count;
        SDL_DisplayID* list = SDL_GetDisplays(&count);
        SDL_DisplayID[] displays = new ReadOnlySpan<SDL_DisplayID>(list, count).ToArray();
        SDL_free(list);
        return displays;
    }
}
