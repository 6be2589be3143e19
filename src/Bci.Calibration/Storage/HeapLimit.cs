namespace Bci.Calibration.Storage;

/// <summary>Collects garbage early until it is disposed of, once the heap is large.</summary>
/// <remarks>
/// The runtime lets a large heap grow to several times its live size. Its setting against that, ConserveMemory, holds
/// for the whole process, and a collection stops every thread. So this is for work that no live decoder runs beside.
/// </remarks>
internal sealed class HeapLimit : IDisposable
{
    private const long SmallHeapBytes = 240_000_000;
    private const double MostGrowth = 1.25;
    private static readonly TimeSpan Period = TimeSpan.FromMilliseconds(10);

    private readonly ManualResetEventSlim _ended = new();
    private readonly Thread _watcher;

    // A thread of its own, since the fits keep those of the pool busy.
    public HeapLimit()
    {
        _watcher = new Thread(Watch) { Name = "Heap limit", IsBackground = true };
        _watcher.Start();
    }

    public void Dispose()
    {
        _ended.Set();
        _watcher.Join();
        _ended.Dispose();
    }

    private void Watch()
    {
        double limitBytes = SmallHeapBytes;
        while (!_ended.Wait(Period))
        {
            if (GC.GetTotalMemory(forceFullCollection: false) > limitBytes)
            {
                GC.Collect();
                limitBytes = Math.Max(SmallHeapBytes, MostGrowth * GC.GetTotalMemory(forceFullCollection: false));
            }
        }
    }
}
