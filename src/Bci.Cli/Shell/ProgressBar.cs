using System.Diagnostics;

namespace Bci.Cli.Shell;

/// <summary>
/// Shows long work on standard error: a bar in a terminal, a line every few seconds in a log. Quick work shows nothing.
/// </summary>
internal sealed class ProgressBar(string label) : IProgress<double>, IDisposable
{
    private const int Cells = 30;
    private readonly Stopwatch _sinceDrawn = Stopwatch.StartNew();
    private readonly Lock _drawing = new();
    private bool _onScreen;

    /// <summary>Shows a bar while <paramref name="work"/> runs, and clears it afterwards.</summary>
    public static T During<T>(string label, Func<IProgress<double>, T> work)
    {
        using var progress = new ProgressBar(label);
        return work(progress);
    }

    public void Report(double value)
    {
        lock (_drawing)
        {
            double intervalSeconds = Console.IsErrorRedirected ? 5 : 0.2;
            if (_sinceDrawn.Elapsed.TotalSeconds < intervalSeconds)
            {
                return;
            }

            _sinceDrawn.Restart();
            if (Console.IsErrorRedirected)
            {
                Console.Error.Write($"{label} {value * 100:F0}%\n");
                return;
            }

            int filled = (int)(Math.Clamp(value, 0, 1) * Cells);
            string bar = new string('█', filled).PadRight(Cells, '░');
            Console.Error.Write($"\r{label} {bar} {value * 100, 3:F0}%");
            _onScreen = true;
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
