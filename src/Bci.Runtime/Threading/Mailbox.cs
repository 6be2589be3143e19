using System.Diagnostics.CodeAnalysis;
using System.Threading.Channels;

namespace Bci.Runtime.Threading;

/// <summary>A bounded channel between plain threads, with one reader. It neither allocates nor spins.</summary>
[SuppressMessage(
    "Design",
    "CA1001",
    Justification = "A blocked reader may outlive the run, so the event is left to its finalizer."
)]
internal sealed class Mailbox<T>
{
    private readonly Channel<T> _channel;

    // Not a slim event: that wakes its waiter while holding a lock, for which the two threads then contend.
    private readonly AutoResetEvent _posted = new(initialState: false);
    private readonly ManualResetEventSlim _emptied = new(initialState: false, spinCount: 0);
    private readonly int _capacity;
    private long _dropped;
    private int _readerAsleep;
    private volatile bool _closed;

    /// <param name="dropOldest">When full, make room by dropping the oldest item; otherwise refuse the new one.</param>
    public Mailbox(int capacity, bool dropOldest)
    {
        _capacity = capacity;
        var options = new BoundedChannelOptions(capacity)
        {
            FullMode = dropOldest ? BoundedChannelFullMode.DropOldest : BoundedChannelFullMode.Wait,
        };
        _channel = Channel.CreateBounded<T>(options, _ => Interlocked.Increment(ref _dropped));

        // The channel grows its storage on demand; filling it once does that now instead of on the live path.
        for (int i = 0; i < capacity; i++)
        {
            _channel.Writer.TryWrite(default!);
        }

        while (TryTake(out _)) { }
    }

    public long Dropped => Interlocked.Read(ref _dropped);

    /// <summary>Closed and empty.</summary>
    public bool IsDone => _closed && _channel.Reader.Count == 0;

    public bool IsFull => _channel.Reader.Count == _capacity;

    /// <param name="wake">False leaves the item until the reader next wakes.</param>
    public bool TryPost(T item, bool wake = true)
    {
        bool posted = _channel.Writer.TryWrite(item);
        if (wake && Interlocked.Exchange(ref _readerAsleep, 0) == 1)
        {
            _posted.Set();
        }

        return posted;
    }

    public bool TryTake([MaybeNullWhen(false)] out T item) => _channel.Reader.TryRead(out item);

    /// <returns>False if the time ran out with nothing posted and the mailbox still open. True does not promise an item.</returns>
    public bool Wait(int timeoutMs)
    {
        Interlocked.Exchange(ref _readerAsleep, 1);
        _emptied.Set();
        bool woken = _closed || _channel.Reader.Count > 0 || _posted.WaitOne(timeoutMs) || _channel.Reader.Count > 0;
        Volatile.Write(ref _readerAsleep, 0);
        return woken;
    }

    /// <summary>For a writer that must lose nothing: waits until the reader has run dry, or for a moment.</summary>
    public void WaitForRoom()
    {
        _emptied.Reset();
        if (_channel.Reader.Count > 0)
        {
            _emptied.Wait(10);
        }
    }

    public void Close()
    {
        _closed = true;
        _posted.Set();
    }
}
