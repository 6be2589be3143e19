using System.Diagnostics.CodeAnalysis;
using System.Threading.Channels;

namespace Bci.Runtime.Threading;

/// <summary>A bounded channel between plain threads, with one reader. It neither allocates nor spins.</summary>
/// <remarks>
/// Each side sets its flag before it looks at the channel, and the other side changes the channel before it reads the
/// flag. So either the sleeper sees the change, or the other side sees the sleeper and wakes it.
/// </remarks>
[SuppressMessage(
    "Design",
    "CA1001",
    Justification = "A blocked reader may outlive the run; finalizers free the events."
)]
internal sealed class Mailbox<T>
{
    private const int RoomWaitMs = 10;

    private readonly Channel<T> _channel;

    // Not slim events: those allocate at their first wait, and wake their waiter while holding a lock.
    private readonly AutoResetEvent _posted = new(initialState: false);
    private readonly AutoResetEvent _emptied = new(initialState: false);
    private readonly int _capacity;
    private long _dropped;
    private int _readerAsleep;
    private int _writerAsleep;
    private volatile bool _closed;

    /// <param name="dropOldest">When full, make room by dropping the oldest item; otherwise refuse the new one.</param>
    public Mailbox(int capacity, bool dropOldest)
    {
        _capacity = capacity;
        BoundedChannelFullMode fullMode = dropOldest ? BoundedChannelFullMode.DropOldest : BoundedChannelFullMode.Wait;
        var options = new BoundedChannelOptions(capacity) { FullMode = fullMode };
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
    public bool IsDone => _closed && !HasItems;

    public bool IsFull => _channel.Reader.Count == _capacity;

    private bool HasItems => _channel.Reader.Count > 0;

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

    /// <returns>False if the time ran out with the mailbox empty and open. True does not promise an item.</returns>
    public bool Wait(int timeoutMs)
    {
        Interlocked.Exchange(ref _readerAsleep, 1);
        if (Interlocked.Exchange(ref _writerAsleep, 0) == 1)
        {
            _emptied.Set();
        }

        bool woken = _closed || HasItems || _posted.WaitOne(timeoutMs);
        Volatile.Write(ref _readerAsleep, 0);

        // An item may have been posted without a wake.
        return woken || HasItems;
    }

    /// <summary>For a writer that must lose nothing: waits until the reader has run dry, or for a moment.</summary>
    public void WaitForRoom()
    {
        Interlocked.Exchange(ref _writerAsleep, 1);
        if (HasItems)
        {
            _emptied.WaitOne(RoomWaitMs);
        }
    }

    public void Close()
    {
        _closed = true;
        _posted.Set();
    }
}
