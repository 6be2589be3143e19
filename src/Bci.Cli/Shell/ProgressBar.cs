using System.Diagnostics;

namespace Bci.Cli.Shell;

/// <summary>Shows long work on standard error: a bar in a terminal, a line every few seconds in a log. Quick work shows nothing.</summary>
internal sealed class ProgressBar(string label) : IProgress<double>, IDisposable
{
    private const int Cells = 30;
    private readonly Stopwatch _sinceDrawn = Stopwatch.StartNew();
    private readonly Lock _drawing = new();
    private bool _onScreen;

    public void Report(double value)
    {
        lock (_drawing)
        {
            if (_sinceDrawn.Elapsed.TotalSeconds < (Console.IsErrorRedirected ? 5 : 0.2))
            {
                return;
            }

            _sinceDrawn.Restart();
            int filled = (int)(Math.Clamp(value, 0, 1) * Cells);
            _onScreen = !Console.IsErrorRedirected;
            Console.Error.Write(
                _onScreen
                    ? $"\r{label} {new string('█', filled)}{new string('░', Cells - filled)} {value * 100, 3:F0}%"
                    : $"{label} {value * 100:F0}%\n"
            );
        }
    }

    public void Dispose()
    {
        if (_onScreen)
        {
            Console.Error.Write($"\r{new string(' ', label.Length + Cells + 6)}\r");
        }
    }
}
