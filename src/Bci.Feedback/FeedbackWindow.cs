using System.Numerics;
using Bci.Core;
using Bci.Feedback.Keys;
using Bci.Feedback.Sound;
using Bci.Feedback.Views;
using Bci.Runtime.Timing;
using Bci.Sessions.Settings;
using Bci.Sessions.Snapshots;
using SDL;
using static SDL.SDL3;

namespace Bci.Feedback;

/// <summary>The window of a session. The main thread only, as macOS demands.</summary>
/// <remarks>
/// It shows the operator's panel beside the task. In full screen the person sees the task alone, and the operator gets
/// a window on another display if there is one.
/// </remarks>
internal sealed unsafe class FeedbackWindow : IDisposable
{
    private const double OperatorFrameSeconds = 0.1;
    private static readonly string[] DisplayVariables = ["DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEO_DRIVER"];

    private readonly SdlWindow _main;
    private readonly SdlWindow? _operator;
    private readonly Speaker _speaker = new();
    private bool _showPanel;
    private double _operatorShownAt;

    private FeedbackWindow(WindowSettings settings, SDL_DisplayID[] displays)
    {
        SDL_DisplayID chosen = displays[settings.Display - 1];
        if (settings.FullScreen && displays.Length > 1)
        {
            SDL_DisplayID other = displays.First(display => display != chosen);
            _operator = new SdlWindow("bci: operator", other, fullScreen: false, waitForScreen: false);
        }

        _main = new SdlWindow("bci", chosen, settings.FullScreen, waitForScreen: true);
        _showPanel = !settings.FullScreen;
        FrameSeconds = 1 / _main.RefreshHz;
        if (settings.FullScreen && _operator is null)
        {
            SDL_HideCursor();
        }
    }

    public double FrameSeconds { get; private set; }

    /// <summary>The arrow key that is held, with y up; zero for none.</summary>
    public static Vector2 Arrow =>
        new(
            Held(SDL_Scancode.SDL_SCANCODE_RIGHT) - Held(SDL_Scancode.SDL_SCANCODE_LEFT),
            Held(SDL_Scancode.SDL_SCANCODE_UP) - Held(SDL_Scancode.SDL_SCANCODE_DOWN)
        );

    /// <returns>Null, with the reason, if this machine cannot show a window.</returns>
    public static FeedbackWindow? TryOpen(WindowSettings settings, out string reason)
    {
        reason = "there is no display";
        if (OperatingSystem.IsLinux() && !DisplayVariables.Any(IsSet))
        {
            return null;
        }

        try
        {
            return StartVideo() ? new FeedbackWindow(settings, Displays(settings.Display)) : null;
        }
        catch (Exception failure) when (failure is DeviceException or DllNotFoundException)
        {
            reason = $"the window did not open ({failure.Message.Split('\n')[0]})";
            return null;
        }
    }

    /// <summary>Gets a run's sounds and fonts ready, which takes too long to do at its first cue.</summary>
    /// <returns>Warnings of what the person will not see or hear.</returns>
    public List<string> Prepare(SessionSnapshot scene) =>
        [.. _speaker.Prepare(scene), .. PresentationCheck.Warnings(scene)];

    /// <returns>When the frame went to the person's screen, on <see cref="Clock"/>.</returns>
    public double Show(Frame frame)
    {
        _main.Show(frame, _showPanel);
        double shownSeconds = Clock.NowSeconds;
        if (_operator is not null && shownSeconds - _operatorShownAt > OperatorFrameSeconds)
        {
            _operator.Show(frame with { Seconds = shownSeconds - _operatorShownAt }, forOperator: true);
            _operatorShownAt = shownSeconds;
        }

        return shownSeconds;
    }

    /// <summary>Handles the window's own events, up to the next key that is for the session.</summary>
    /// <returns>Null if there is none. Closing the window counts as Escape.</returns>
    public char? ReadKey()
    {
        SDL_Event happened;
        while (SDL_PollEvent(&happened))
        {
            switch (happened.Type)
            {
                case SDL_EventType.SDL_EVENT_QUIT or SDL_EventType.SDL_EVENT_WINDOW_CLOSE_REQUESTED:
                    return KeyBindings.Escape;
                case SDL_EventType.SDL_EVENT_WINDOW_DISPLAY_CHANGED:
                    FrameSeconds = 1 / _main.RefreshHz;
                    break;
                case SDL_EventType.SDL_EVENT_KEY_DOWN when !happened.key.repeat && Press(happened.key.key) is { } key:
                    return key;
            }
        }

        return null;
    }

    /// <summary>Plays the sound of a phase that has just been shown, if it has one.</summary>
    public void Sound(SessionSnapshot scene) => _speaker.Begin(scene);

    public void Dispose()
    {
        _speaker.Dispose();
        _operator?.Dispose();
        _main.Dispose();
        SDL_Quit();
    }

    private static bool IsSet(string variable) => !string.IsNullOrEmpty(Environment.GetEnvironmentVariable(variable));

    private static float Held(SDL_Scancode key) => SDL_GetKeyboardState(null)[(int)key] ? 1 : 0;

    /// <returns>False if nobody would see what is drawn.</returns>
    private static bool StartVideo()
    {
        // Ctrl+C must reach bci, which closes the recording.
        SDL_SetHint(SDL_HINT_NO_SIGNAL_HANDLERS, "1"u8);
        if (OperatingSystem.IsLinux() && !IsSet("WAYLAND_DISPLAY"))
        {
            // Trying Wayland in vain prints an error. SDL_VIDEO_DRIVER still wins over this.
            SDL_SetHint(SDL_HINT_VIDEO_DRIVER, "x11"u8);
        }

        bool started = SDL_Init(SDL_InitFlags.SDL_INIT_VIDEO);
        bool isInvisible = started && SDL_GetCurrentVideoDriver() is "offscreen" or "dummy" or "evdev";
        if (!started || (isInvisible && !IsSet("SDL_VIDEO_DRIVER")))
        {
            SDL_Quit();
            return false;
        }

        return true;
    }

    /// <param name="wanted">Counted from 1.</param>
    private static SDL_DisplayID[] Displays(int wanted)
    {
        int count;
        SDL_DisplayID* list = SDL_GetDisplays(&count);
        SDL_DisplayID[] displays = new ReadOnlySpan<SDL_DisplayID>(list, count).ToArray();
        SDL_free(list);
        if (wanted > displays.Length)
        {
            string known = string.Join(
                ", ",
                displays.Select((display, i) => $"{i + 1} ({SDL_GetDisplayName(display)})")
            );
            throw new BadInputException(
                $"Display {wanted} was asked for, but this machine has: {known}. Give one of those with --display."
            );
        }

        return displays;
    }

    /// <returns>The key as a character, or null if it was the window's own or has none.</returns>
    private char? Press(SDL_Keycode key)
    {
        switch (key)
        {
            case SDL_Keycode.SDLK_O:
                _showPanel = !_showPanel;
                return null;
            case SDL_Keycode.SDLK_F or SDL_Keycode.SDLK_F11:
                _main.FullScreen = !_main.FullScreen;
                return null;
            case SDL_Keycode.SDLK_KP_ENTER:
                return KeyBindings.Enter;
            case SDL_Keycode.SDLK_KP_PLUS:
                return '+';
            case SDL_Keycode.SDLK_KP_MINUS:
                return '-';
            default:
                // The code of a key that types an ASCII character is that character.
                return (uint)key < 128 ? (char)key : null;
        }
    }
}
