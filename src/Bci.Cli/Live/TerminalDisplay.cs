using System.Numerics;
using System.Runtime.InteropServices;
using Bci.Cli.Shell;
using Bci.Runtime.Outputs;
using Bci.Runtime.Protocols;
using Bci.Runtime.Sessions;
using Bci.Runtime.Timing;

namespace Bci.Cli.Live;

/// <summary>A session on standard error: one line that is redrawn in a terminal; in a log, a line for each cue and one every few seconds.</summary>
internal sealed partial class TerminalDisplay : IDisplay
{
    private const double RedrawSeconds = 0.05,
        LogSeconds = 5;
    private const int BarCells = 10;

    // A terminal tells when a key goes down but not when it comes up, so an arrow counts for this long.
    private const double ArrowSeconds = 2.5;

    private readonly bool _redraws = !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";
    private readonly Lock _writing = new();
    private int _lineLength;
    private double _drawnAt = Clock.NowSeconds,
        _arrowAt;
    private CuePhase? _phase;
    private Vector2 _arrow;

    public double FrameSeconds => 0.1;

    /// <summary>A background job that touched the keyboard would be stopped by its shell.</summary>
    public bool HasKeys =>
        _redraws && !Console.IsInputRedirected && (OperatingSystem.IsWindows() || ForegroundGroup(0) == OwnGroup());

    public Vector2 Arrow => Clock.NowSeconds - _arrowAt < ArrowSeconds ? _arrow : Vector2.Zero;

    public double Show(Scene scene)
    {
        bool changed =
            scene.Phase != _phase && (_redraws || scene.Phase is CuePhase.Cue or CuePhase.Break or CuePhase.Paused);
        _phase = scene.Phase;
        if (
            scene.Kind != SceneKind.Message
            && (changed || Clock.NowSeconds - _drawnAt > (_redraws ? RedrawSeconds : LogSeconds))
        )
        {
            _drawnAt = Clock.NowSeconds;
            Draw(TerminalText.Clean(LineOf(scene)).Replace('\n', ' '));
        }

        return Clock.NowSeconds;
    }

    /// <summary>From any thread: prints a message that stays.</summary>
    public void Say(string message)
    {
        lock (_writing)
        {
            Clear();
            Invocation.Note(message);
        }
    }

    public OperatorKey ReadKey()
    {
        ConsoleKey key = HasKeys && Console.KeyAvailable ? Console.ReadKey(intercept: true).Key : ConsoleKey.None;
        if (key is ConsoleKey.LeftArrow or ConsoleKey.RightArrow or ConsoleKey.UpArrow or ConsoleKey.DownArrow)
        {
            _arrow = key switch
            {
                ConsoleKey.LeftArrow => -Vector2.UnitX,
                ConsoleKey.RightArrow => Vector2.UnitX,
                ConsoleKey.UpArrow => Vector2.UnitY,
                _ => -Vector2.UnitY,
            };
            _arrowAt = Clock.NowSeconds;
            return ReadKey();
        }

        return key switch
        {
            ConsoleKey.Escape or ConsoleKey.Q => OperatorKey.Quit,
            ConsoleKey.Spacebar or ConsoleKey.P => OperatorKey.Pause,
            ConsoleKey.Enter => OperatorKey.Continue,
            _ => OperatorKey.None,
        };
    }

    public void Beep() => Console.Error.Write(_redraws ? "\a" : "");

    public void Clear()
    {
        lock (_writing)
        {
            Console.Error.Write(_lineLength > 0 ? $"\r{new string(' ', _lineLength)}\r" : "");
            _lineLength = 0;
        }
    }

    public void Dispose() => Clear();

    private static string LineOf(Scene scene)
    {
        OperatorStatus status = scene.Status;
        string decision = scene.Decision is not { } made
            ? ""
            : $"{made.State.Name(), -8} {(made.ClassIndex < 0 ? "-" : scene.Classes[made.ClassIndex]), -5} {System.Numerics.Tensors.TensorPrimitives.Max(made.Probabilities):F2}";
        string[] parts =
            scene.Kind == SceneKind.Check
                ? [status.Progress, status.Signal, status.Quality]
                :
                [
                    CueOf(scene),
                    BarOf(scene),
                    decision,
                    status.Latency,
                    status.Progress,
                    status.Score,
                    status.Signal,
                    scene.Quality?.IsOk == false ? status.Quality : "",
                    status.Recording,
                ];
        return string.Join("  ", parts.Where(part => part.Length > 0));
    }

    private static string CueOf(Scene scene) =>
        scene.Phase is null
            ? ""
            : (
                scene.Message.Length > 0 ? scene.Message
                : scene.Target >= 0
                    ? Scene.DirectionsOf(scene.Classes)[scene.Target] switch
                    {
                        { X: < -0.5f } => $"<<< {scene.Classes[scene.Target]}",
                        { X: > 0.5f } => $"{scene.Classes[scene.Target]} >>>",
                        { Y: < 0 } => $"vvv {scene.Classes[scene.Target]}",
                        _ => $"^^^ {scene.Classes[scene.Target]}",
                    }
                : scene.Phase is CuePhase.Fixation or CuePhase.Beep ? "    +"
                : ""
            ).PadRight(10);

    /// <summary>The Graz bar. It has only two sides, so up and down fill both.</summary>
    private static string BarOf(Scene scene)
    {
        if (scene.Decision is null)
        {
            return "";
        }

        (float side, int cells) = scene.Motion is { Class: >= 0 } motion
            ? (motion.Directions[motion.Class].X, (int)Math.Round(motion.BarLength * BarCells))
            : (0, 0);
        return $"{new string('█', side < 0.5f ? cells : 0).PadLeft(BarCells, '·')}|{new string('█', side > -0.5f ? cells : 0).PadRight(BarCells, '·')}";
    }

    [LibraryImport("libc", EntryPoint = "tcgetpgrp")]
    private static partial int ForegroundGroup(int descriptor);

    [LibraryImport("libc", EntryPoint = "getpgrp")]
    private static partial int OwnGroup();

    private void Draw(string line)
    {
        lock (_writing)
        {
            if (!_redraws)
            {
                Console.Error.WriteLine(line);
                return;
            }

            // A line that wrapped could not be drawn over.
            int width = Console.WindowWidth > 1 ? Console.WindowWidth - 1 : 79;
            line = line[..Math.Min(line.Length, width)];
            Console.Error.Write($"\r{line.PadRight(Math.Min(_lineLength, width))}");
            _lineLength = line.Length;
        }
    }
}
