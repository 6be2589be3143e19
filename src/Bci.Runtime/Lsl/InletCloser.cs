using System.Collections.Concurrent;

namespace Bci.Runtime.Lsl;

/// <summary>Closes inlets in the background, since each takes half a second. Disposing waits for them all.</summary>
internal sealed class InletCloser : IDisposable
{
    private readonly ConcurrentQueue<Task> _closing = new();
    private readonly Lock _pruning = new();

    /// <summary>From any thread.</summary>
    public void Close(LslInlet inlet)
    {
        lock (_pruning)
        {
            while (_closing.TryPeek(out Task? oldest) && oldest.IsCompleted)
            {
                _closing.TryDequeue(out _);
            }
        }

        // A thread of its own, because the pool answers blocked threads by growing.
        _closing.Enqueue(
            Task.Factory.StartNew(inlet.Dispose, default, TaskCreationOptions.LongRunning, TaskScheduler.Default)
        );
    }

    public void Dispose() => Task.WaitAll(_closing);
}
