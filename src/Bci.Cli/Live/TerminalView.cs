using System.Numerics;
using System.Runtime.InteropServices;
using Bci.Cli.Shell;
using Bci.Feedback.Keys;
using Bci.Runtime.Timing;
using Bci.Sessions;
using Bci.Sessions.Hosting;
using Bci.Sessions.Protocols;
using Bci.Sessions.Snapshots;

namespace Bci.Cli.Live;

/// <summary>A session on standard error, on a thread of its own.</summary>
/// <remarks>
/// A terminal gets one line that is redrawn. A log gets a line for each cue and one every few seconds.
/// </remarks>
internal sealed partial class TerminalView : IDisposable
{
    private const double RedrawSeconds = 0.05;
    private const double LogSeconds = 5;

    // A terminal tells when a key goes down but not when it comes up, so an arrow counts for this long.
    private const double ArrowSeconds = 2.5;

    private static readonly bool Redraws =
        !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";

    private readonly Session _session;
    private readonly SessionFeed _feed;
    private readonly Action<char> _press;
    private readonly Func<SessionSnapshot, (List<string> Steering, List<string> Tuning)> _hints;
    private readonly bool _beeps;
    private readonly Thread _thread;
    private volatile bool _closing;
    private SessionSnapshot _drawn = new();
    private double _drawnSeconds = Clock.NowSeconds;
    private double _arrowEndSeconds = double.PositiveInfinity;
    private string _toldSteering = "";
    private string _toldTuning = "";
    private int _lineLength;

    public TerminalView(
        Session session,
        Action<char> press,
        Func<SessionSnapshot, (List<string>, List<string>)> hints,
        bool beeps
    )
    {
        _session = session;
        _feed = session.Subscribe();
        _press = press;
        _hints = hints;
        _beeps = beeps;
        _thread = new Thread(Run) { Name = "bci terminal", IsBackground = true };
        _thread.Start();
    }

    /// <summary>A background job that touched the keyboard would be stopped by its shell.</summary>
    public static bool HasKeys =>
        Redraws && !Console.IsInputRedirected && (OperatingSystem.IsWindows() || ForegroundGroup(0) == OwnGroup());

    // A line that wrapped could not be drawn over, so the last column stays free.
    private static int Width
    {
        get
        {
            if (!Redraws)
            {
                return int.MaxValue;
            }

            return Console.WindowWidth > 1 ? Console.WindowWidth - 1 : 79;
        }
    }

    /// <summary>Prints what is waiting, and clears the line.</summary>
    public void Dispose()
    {
        _closing = true;
        _feed.Signal();
        _thread.Join();
        _feed.Dispose();
    }

    [LibraryImport("libc", EntryPoint = "tcgetpgrp")]
    private static partial int ForegroundGroup(int descriptor);

    [LibraryImport("libc", EntryPoint = "getpgrp")]
    private static partial int OwnGroup();

    private static Vector2 ArrowOf(ConsoleKey key) =>
        key switch
        {
            ConsoleKey.LeftArrow => -Vector2.UnitX,
            ConsoleKey.RightArrow => Vector2.UnitX,
            ConsoleKey.UpArrow => Vector2.UnitY,
            ConsoleKey.DownArrow => -Vector2.UnitY,
            _ => Vector2.Zero,
        };

    private void Run()
    {
        bool isLast = false;
        while (!isLast)
        {
            _feed.WaitForChange(RedrawSeconds);
            isLast = _closing;
            try
            {
                Update(isLast);
            }
            catch (Exception failure) when (failure is IOException or InvalidOperationException)
            {
                // The terminal has gone or its disk is full. The session goes on without it.
            }
        }
    }

    private void Update(bool isLast)
    {
        SessionSnapshot scene = _session.Snapshot;
        while (_feed.TryTakeMessage(out SessionMessage? message))
        {
            Say(message.IsWarning ? $"{message.Time:HH:mm:ss} warning: {message.Text}" : message.TimedText);
        }

        if (isLast)
        {
            Clear();
            return;
        }

        if (HasKeys)
        {
            ReadKeys(scene);
            TellKeys(scene);
        }

        Show(scene);
    }

    private void ReadKeys(SessionSnapshot scene)
    {
        while (Console.KeyAvailable)
        {
            ConsoleKeyInfo key = Console.ReadKey(intercept: true);
            if (ArrowOf(key.Key) != Vector2.Zero)
            {
                _session.Send(KeyBindings.Imagine(ArrowOf(key.Key), scene));
                _arrowEndSeconds = Clock.NowSeconds + ArrowSeconds;
            }
            else
            {
                _press(key.Key == ConsoleKey.Enter ? KeyBindings.Enter : key.KeyChar);
            }
        }

        if (Clock.NowSeconds > _arrowEndSeconds)
        {
            _session.Send(KeyBindings.Imagine(Vector2.Zero, scene));
            _arrowEndSeconds = double.PositiveInfinity;
        }
    }

    /// <summary>Lists the keys whenever they, or what they apply to, have changed.</summary>
    private void TellKeys(SessionSnapshot scene)
    {
        (List<string> steeringKeys, List<string> tuningKeys) = _hints(scene with { IsPaused = false });
        bool isWorking = scene is { Kind: SceneKind.Message, Question: Question.None };
        string steering = isWorking ? "" : string.Join(", ", steeringKeys);
        string tuning = string.Join("; ", tuningKeys);
        if (steering != _toldSteering && steering.Length > 0)
        {
            Say(steering);
        }

        if (tuning != _toldTuning && tuning.Length > 0)
        {
            Say(tuning);
        }

        if (scene.Control is { } control && _drawn.Control is { } before && control.Changes != before.Changes)
        {
            Say($"Tuning: {(control.Changes.Length > 0 ? control.Changes : "as calibrated")}");
            _drawn = _drawn with { Control = control };
        }

        _toldSteering = steering;
        _toldTuning = tuning;
    }

    private void Show(SessionSnapshot scene)
    {
        bool isNewPhase = scene.PhaseNumber != _drawn.PhaseNumber;
        bool isNewOutcome = scene.Outcome is not null && !ReferenceEquals(scene.Outcome, _drawn.Outcome);
        bool isWorthALine =
            isNewOutcome
            || (isNewPhase && (Redraws || scene.Phase is CuePhase.Cue or CuePhase.Break or CuePhase.Paused));
        bool isDue = Clock.NowSeconds - _drawnSeconds > (Redraws ? RedrawSeconds : LogSeconds);
        _drawn = scene;
        if (isNewPhase && scene.Phase?.Beeps() == true && _beeps && Redraws)
        {
            Console.Error.Write('\a');
        }

        if (scene.Kind == SceneKind.Message)
        {
            Clear();
        }
        else if (isWorthALine || isDue)
        {
            _drawnSeconds = Clock.NowSeconds;
            Draw(TerminalText.Clean(StatusLine.Of(scene, Width)).Replace('\n', ' '));
        }
    }

    private void Say(string message)
    {
        Clear();
        Invocation.Note(message);
    }

    private void Clear()
    {
        if (_lineLength > 0)
        {
            Console.Error.Write($"\r{new string(' ', _lineLength)}\r");
            _lineLength = 0;
        }
    }

    private void Draw(string line)
    {
        if (!Redraws)
        {
            Console.Error.WriteLine(line);
            return;
        }

        int width = Width;
        line = line[..Math.Min(line.Length, width)];
        Console.Error.Write($"\r{line.PadRight(Math.Min(_lineLength, width))}");
        _lineLength = line.Length;
    }
}
