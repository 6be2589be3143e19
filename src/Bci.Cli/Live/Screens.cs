using System.Numerics;
using Bci.Cli.Shell;
using Bci.Feedback;
using Bci.Feedback.Keys;
using Bci.Feedback.Views;
using Bci.Runtime.Timing;
using Bci.Sessions;
using Bci.Sessions.Hosting;
using Bci.Sessions.Requests;
using Bci.Sessions.Settings;
using Bci.Sessions.Snapshots;

namespace Bci.Cli.Live;

/// <summary>A session with its views: the terminal, and the window if there can be one.</summary>
/// <remarks>
/// The session, the terminal and the window each have a thread, the window the main one. So a blocked terminal holds up
/// neither the cues nor the window.
/// </remarks>
internal sealed class Screens : IDisposable
{
    // A still picture is seldom drawn again, which leaves the renderer free for the next decision.
    private const double StillSeconds = 0.09;
    private const string HintSeparator = "    ";

    private readonly KeyBindings _keys = new();
    private readonly Lock _pressing = new();
    private readonly FeedbackWindow? _window;
    private readonly DisplayLatency _latency = new();
    private readonly TerminalView? _terminal;
    private readonly HashSet<string> _warned = [];
    private SessionSnapshot _drawn = new();
    private double _drawnSeconds;
    private Vector2 _arrow;

    /// <param name="service">Adapts the session to a service, whose console takes the terminal's place.</param>
    public Screens(
        RuntimeSettings settings,
        bool headless,
        Func<SessionOptions, SessionOptions>? service,
        CancellationToken stop
    )
    {
        string reason = "";
        _window = headless ? null : FeedbackWindow.TryOpen(settings.Window, out reason);
        var options = new SessionOptions
        {
            HasOperator = HasWindow || TerminalView.HasKeys,
            HasScreen = HasWindow,
            DisplayLatency = HasWindow ? _latency : null,
            Stop = stop,
        };
        Session = new Session(settings, service?.Invoke(options) ?? options);
        _terminal = service is null ? new TerminalView(Session, Press, Hints, beeps: !HasWindow) : null;
        if (headless || HasWindow)
        {
            return;
        }

        if (service is null)
        {
            Session.Say($"Using the terminal, since {reason}.");
        }
        else
        {
            Invocation.Warn($"There is no window for the person's cues, since {reason}.");
        }
    }

    public Session Session { get; }

    public bool HasWindow => _window is not null;

    /// <summary>Does a session's steps on a thread of their own, and shows them until they are done.</summary>
    public T Show<T>(Func<Session, T> steps)
    {
        using SessionFeed feed = Session.Subscribe();
        Task<T> task = Task.Factory.StartNew(
            () => steps(Session),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        try
        {
            while (_window is not null && !task.IsCompleted)
            {
                double startSeconds = Clock.NowSeconds;
                ReadKeys(_window);
                Draw(_window, startSeconds);

                // A window that waits for the screen has used the time up. Any other draws as soon as there is news.
                feed.WaitForChange(startSeconds + _window.FrameSeconds - Clock.NowSeconds);
            }

            return task.GetAwaiter().GetResult();
        }
        finally
        {
            // If drawing has failed, the recording must still be closed.
            if (!task.IsCompleted)
            {
                Session.Send(new StopRequest());
                Task.WaitAny(task);
            }

            _terminal?.Dispose();
        }
    }

    public void Dispose()
    {
        _terminal?.Dispose();
        Session.Dispose();
        _window?.Dispose();
    }

    private void Press(char key)
    {
        lock (_pressing)
        {
            if (_keys.Press(key, Session.Snapshot) is { } request)
            {
                Session.Send(request);
            }
        }
    }

    private (List<string> Steering, List<string> Tuning) Hints(SessionSnapshot scene)
    {
        lock (_pressing)
        {
            return (KeyBindings.Hints(scene, HasWindow), _keys.TuningHints(scene));
        }
    }

    private void ReadKeys(FeedbackWindow window)
    {
        while (window.ReadKey() is { } key)
        {
            Press(key);
        }

        if (FeedbackWindow.Arrow != _arrow)
        {
            _arrow = FeedbackWindow.Arrow;
            Session.Send(KeyBindings.Imagine(_arrow, Session.Snapshot));
        }
    }

    private void Draw(FeedbackWindow window, double nowSeconds)
    {
        SessionSnapshot scene = Session.Snapshot;
        Prepare(window, scene);
        bool isNewPhase = scene.PhaseNumber != _drawn.PhaseNumber;
        bool isNewDecision = scene.Latest?.Seconds != _drawn.Latest?.Seconds;
        bool isMoving = scene.Kind == SceneKind.Check || scene.ShowsFeedback;
        if (!isNewPhase && !isNewDecision && !isMoving && nowSeconds - _drawnSeconds < StillSeconds)
        {
            return;
        }

        (List<string> steering, List<string> tuning) = Hints(scene);
        var frame = new Frame(scene, nowSeconds - _drawnSeconds)
        {
            Hint = string.Join(HintSeparator, steering),
            TuningHint = string.Join(HintSeparator, tuning),
        };
        double shownSeconds = window.Show(frame);
        _drawn = scene;
        _drawnSeconds = nowSeconds;
        if (isNewPhase)
        {
            Session.Send(new PhaseShown(scene.PhaseNumber, shownSeconds));
            window.Sound(scene);
        }

        if (isNewDecision && scene.Latest is { } latest)
        {
            _latency.Add(1000 * (shownSeconds - latest.Seconds));
        }
    }

    private void Prepare(FeedbackWindow window, SessionSnapshot scene)
    {
        if (scene.Kind != SceneKind.Task || ReferenceEquals(scene.Presentation, _drawn.Presentation))
        {
            return;
        }

        foreach (string warning in window.Prepare(scene).Where(_warned.Add))
        {
            Session.Warn(warning);
        }
    }
}
