using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;

namespace Bci.Sessions.Hosting;

/// <summary>A line for the operator that stays, unlike a snapshot.</summary>
internal sealed record SessionMessage(string Text, bool IsWarning)
{
    /// <summary>When a fault began or ended, in local time; null for other messages.</summary>
    public DateTimeOffset? Time { get; init; }

    /// <summary>The text, after the time of day if it has one.</summary>
    public string TimedText => Time is { } time ? $"{time:HH:mm:ss} {Text}" : Text;
}

/// <summary>
/// One view's subscription. A view that is slow misses snapshots and old messages, and delays nobody.
/// </summary>
internal sealed class SessionFeed(Action<SessionFeed> unsubscribe) : IDisposable
{
    private const int MostMessages = 1000;

    private readonly ConcurrentQueue<SessionMessage> _messages = new();
    private readonly ManualResetEventSlim _changed = new(initialState: false, spinCount: 0);

    /// <summary>Waits for a snapshot or a message that is newer than the last wait.</summary>
    public void WaitForChange(double seconds)
    {
        _changed.Wait((int)Math.Ceiling(1000 * Math.Max(0, seconds)));
        _changed.Reset();
    }

    public bool TryTakeMessage([MaybeNullWhen(false)] out SessionMessage message) => _messages.TryDequeue(out message);

    public void Signal() => _changed.Set();

    public void Add(SessionMessage message)
    {
        _messages.Enqueue(message);
        if (_messages.Count > MostMessages)
        {
            _messages.TryDequeue(out _);
        }

        Signal();
    }

    // The event is not disposed, since the session may be about to set it. It has no handle to release.
    public void Dispose() => unsubscribe(this);
}
