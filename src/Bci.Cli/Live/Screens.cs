using System.Numerics;
using Bci.Feedback;
using Bci.Runtime.Sessions;
using Bci.Runtime.Settings;

namespace Bci.Cli.Live;

/// <summary>The terminal, and the window if there can be one, as one display.</summary>
internal sealed class Screens : IDisplay
{
    private readonly TerminalDisplay _terminal = new();
    private readonly FeedbackWindow? _window;

    public Screens(WindowSettings settings, bool headless)
    {
        Scene.Task = settings.Task;
        if (!headless && (_window = FeedbackWindow.TryOpen(settings, out string reason)) is null)
        {
            Say($"Using the terminal, since {reason}.");
        }
    }

    public Scene Scene { get; } = new();

    public bool HasWindow => _window is not null;

    public double FrameSeconds => (_window ?? (IDisplay)_terminal).FrameSeconds;

    public bool HasKeys => HasWindow || _terminal.HasKeys;

    public Vector2 Arrow => (_window?.Arrow ?? Vector2.Zero) + _terminal.Arrow;

    public double Show(Scene scene)
    {
        double? shown = _window?.Show(scene);
        double printed = _terminal.Show(scene);
        return shown ?? printed;
    }

    public OperatorKey ReadKey() => _window?.ReadKey() is { } key and not OperatorKey.None ? key : _terminal.ReadKey();

    public void Beep() => (_window ?? (IDisplay)_terminal).Beep();

    public void PrepareSound()
    {
        if (_window?.PrepareSound() == false)
        {
            Say("There is no sound device, so the cues come without a beep.");
        }
    }

    public void Say(string message) => _terminal.Say(message);

    /// <summary>From any thread: tells the operator of a fault, in both places.</summary>
    public void Notify(string message)
    {
        Scene.Status.Notice = message;
        Say($"warning: {message}");
    }

    public void EndLine() => _terminal.Clear();

    /// <summary>Does slow work on another thread, while the window shows a message and stays alive.</summary>
    public T While<T>(string message, Func<CancellationToken, T> work, CancellationToken stop)
    {
        using var quit = CancellationTokenSource.CreateLinkedTokenSource(stop);
        (Scene.Kind, Scene.Message, Scene.Hint) = (SceneKind.Message, message, "Esc: stop");
        Task<T> task = Task.Factory.StartNew(
            () => work(quit.Token),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        while (Task.WaitAny([task], 50, CancellationToken.None) < 0)
        {
            _window?.Show(Scene);
            if (ReadKey() == OperatorKey.Quit)
            {
                quit.Cancel();
            }
        }

        return task.GetAwaiter().GetResult();
    }

    /// <summary>Waits for Enter, unless nobody could press it.</summary>
    /// <returns>False if the operator would rather stop.</returns>
    public bool Confirm(string message, CancellationToken stop)
    {
        (Scene.Kind, Scene.Message, Scene.Hint) = (SceneKind.Message, message, "Enter: go on    Esc: stop");
        Say(HasKeys ? $"{message} Press Enter to go on, or Esc to stop." : message);
        OperatorKey key = OperatorKey.None;
        while (
            HasKeys
            && !stop.WaitHandle.WaitOne(30)
            && (key = ReadKey()) is not (OperatorKey.Continue or OperatorKey.Quit)
        )
        {
            _window?.Show(Scene);
        }

        return key != OperatorKey.Quit && !stop.IsCancellationRequested;
    }

    public void Dispose()
    {
        _terminal.Dispose();
        _window?.Dispose();
    }
}
