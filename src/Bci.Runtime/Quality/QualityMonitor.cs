namespace Bci.Runtime.Quality;

/// <summary>Checks the newest signal once a second, on a thread that yields to the decoder and the window.</summary>
/// <remarks>Each report is complete before it is published, and never changes afterwards.</remarks>
internal sealed class QualityMonitor : IDisposable
{
    private readonly ManualResetEventSlim _stop = new(initialState: false, spinCount: 0);
    private readonly Thread _thread;
    private volatile QualityReport? _latest;

    public QualityMonitor(SignalHistory history)
    {
        History = history;
        _thread = new Thread(Run)
        {
            Name = "bci signal check",
            IsBackground = true,
            Priority = ThreadPriority.BelowNormal,
        };
        _thread.Start();
    }

    public SignalHistory History { get; }

    /// <summary>
    /// Null until a second of signal has arrived. After <see cref="Dispose"/> it covers the very last seconds.
    /// </summary>
    public QualityReport? Latest => _latest;

    public void Dispose()
    {
        _stop.Set();
        _thread.Join();
    }

    private void Run()
    {
        var check = new SignalCheck(History.Signal);
        float[] buffer = History.NewBuffer();
        long judged = 0;
        bool stopping = false;
        while (!stopping)
        {
            stopping = _stop.Wait(1000);
            Span<float> samples = History.Latest(buffer, out long end);
            _latest = check.Judge(samples, newValues: (int)Math.Min(end - judged, samples.Length));
            judged = end;
        }
    }
}
