using Bci.Runtime.Timing;

namespace Bci.Runtime.Threading;

/// <summary>
/// Whether a run is live or a replay. The source says so before its first sample, and any thread may read.
/// </summary>
internal sealed class Pace
{
    private volatile bool _isReplay;
    private volatile bool _isFlatOut;

    /// <summary>A recording brings its own stale moments, and can wait for the decoder.</summary>
    public bool IsReplay => _isReplay;

    /// <summary>Every queue waits for room, so nothing is skipped or dropped.</summary>
    public bool IsFlatOut => _isFlatOut;

    public void BeginReplay(bool flatOut)
    {
        _isFlatOut = flatOut;
        _isReplay = true;
    }

    /// <summary>
    /// For a thread on the live path. A flat-out replay fills a core, so it keeps the usual priority.
    /// </summary>
    public void RaisePriority()
    {
        if (!IsFlatOut)
        {
            LiveThread.RaisePriority();
        }
    }
}
