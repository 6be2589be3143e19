using System.Numerics;

namespace Bci.Runtime.Sessions;

internal enum OperatorKey
{
    None,

    /// <summary>Space or P.</summary>
    Pause,

    /// <summary>Enter: go on to the next step.</summary>
    Continue,

    /// <summary>T: from the bar to the cursor, and back.</summary>
    OtherTask,

    /// <summary>Escape, Q, or closing the window.</summary>
    Quit,
}

/// <summary>Where a session is shown and steered: a window or a terminal. The frame loop's thread only.</summary>
internal interface IDisplay : IDisposable
{
    /// <summary>The time between frames.</summary>
    double FrameSeconds { get; }

    /// <summary>Whether anyone can press a key.</summary>
    bool HasKeys { get; }

    /// <summary>The arrow key that is held, with y up; zero for none.</summary>
    Vector2 Arrow { get; }

    /// <returns>When the frame went to the screen, on <see cref="Timing.Clock"/>.</returns>
    double Show(Scene scene);

    OperatorKey ReadKey();

    void Beep();
}
