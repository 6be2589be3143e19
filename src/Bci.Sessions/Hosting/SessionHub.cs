using System.Collections.Immutable;
using System.Diagnostics.CodeAnalysis;
using Bci.Core;
using Bci.Sessions.Requests;
using Bci.Sessions.Snapshots;

namespace Bci.Sessions.Hosting;

/// <summary>Where a session's thread meets its views: requests come in, and snapshots and messages go out.</summary>
/// <remarks>
/// Only the session's thread publishes snapshots, takes requests and waits. The rest is for any thread.
/// </remarks>
internal sealed class SessionHub : IDisposable
{
    private const double LongestWaitSeconds = 0.05;

    private static readonly SessionMessage NoNotice = new("", IsWarning: false);

    private readonly RequestQueue _requests = new();
    private readonly ManualResetEventSlim _wake = new(initialState: false, spinCount: 0);
    private readonly ITimer _timer;
    private ImmutableArray<SessionFeed> _feeds = [];
    private volatile SessionSnapshot _snapshot = new();
    private volatile SessionMessage _notice = NoNotice;
    private volatile bool _isArmed;
    private CancellationToken _stepStop;

    public SessionHub(SessionOptions options)
    {
        _isArmed = options.StartsArmed;
        Options = options;
        _timer = options.Time.CreateTimer(_ => Wake(), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
    }

    public SessionOptions Options { get; }

    public SessionSnapshot Snapshot => _snapshot;

    /// <summary>The operator's choice. It changes as the request is sent, so that none is lost between runs.</summary>
    public bool IsArmed => _isArmed;

    public double NowSeconds => Options.Time.GetTimestamp() / (double)Options.Time.TimestampFrequency;

    /// <summary>The latest warning, or the end of its fault.</summary>
    public SessionMessage Notice => _notice;

    public SessionFeed Subscribe()
    {
        var feed = new SessionFeed(gone => ImmutableInterlocked.Update(ref _feeds, feeds => feeds.Remove(gone)));
        ImmutableInterlocked.Update(ref _feeds, feeds => feeds.Add(feed));
        return feed;
    }

    /// <param name="reply">Completes once a snapshot shows the request's effect, or fails with its refusal.</param>
    public void Send(SessionRequest request, TaskCompletionSource? reply = null)
    {
        if (request is ArmRequest arm)
        {
            _isArmed = arm.Armed;
            reply?.SetResult();
        }
        else
        {
            _requests.Add(request, reply);
        }

        Wake();
    }

    /// <summary>Cancellation comes out as a stop request, again and again.</summary>
    public bool TryTake([MaybeNullWhen(false)] out SessionRequest request)
    {
        if (Options.Stop.IsCancellationRequested || _stepStop.IsCancellationRequested)
        {
            request = new StopRequest();
            return true;
        }

        return _requests.TryTake(out request);
    }

    /// <summary>Tells the sender of the last request why it is not followed, or else all views.</summary>
    public void Refuse(BadInputException refusal)
    {
        if (!_requests.TryRefuse(refusal))
        {
            Warn(refusal.Message);
        }
    }

    /// <summary>Passes over the last request. Only a sender that waits for the outcome is told.</summary>
    public void Ignore() =>
        _requests.TryRefuse(new WrongMomentException("That does not apply to what is running at the moment."));

    /// <summary>Begins steps that <paramref name="stop"/> ends, and to which no earlier request applies.</summary>
    public void BeginSteps(CancellationToken stop)
    {
        _stepStop = stop;
        while (_requests.TryTake(out _))
        {
            Ignore();
        }

        Publish(new SessionSnapshot { Banner = _snapshot.Banner, PhaseNumber = _snapshot.PhaseNumber });
    }

    public void Publish(SessionSnapshot snapshot)
    {
        _snapshot = snapshot;
        _requests.Settle();
        foreach (SessionFeed feed in _feeds)
        {
            feed.Signal();
        }
    }

    public void Say(string text) => Tell(new SessionMessage(text, IsWarning: false));

    public void Warn(string text) => Notify(text, isWarning: true);

    /// <summary>Says that a fault has ended. It takes the place of the warning in the panel.</summary>
    public void Inform(string text) => Notify(text, isWarning: false);

    public void ClearNotice() => _notice = NoNotice;

    public void Wake() => _wake.Set();

    /// <summary>Waits for the session's clock to advance, or for less if something happens.</summary>
    public void Wait(double seconds)
    {
        var time = TimeSpan.FromMilliseconds(Math.Ceiling(1000 * Math.Clamp(seconds, 0.001, LongestWaitSeconds)));
        _timer.Change(time, Timeout.InfiniteTimeSpan);

        // The timer needs a pool thread, of which a refit may leave none, so the wait has a limit of its own.
        _wake.Wait(time);
        _wake.Reset();
    }

    /// <summary>Waits for a request or for other work, however long that takes on the session's clock.</summary>
    public void WaitForOthers()
    {
        _wake.Wait(TimeSpan.FromSeconds(LongestWaitSeconds));
        _wake.Reset();
    }

    public void Dispose() => _timer.Dispose();

    private void Notify(string text, bool isWarning)
    {
        var message = new SessionMessage(text, isWarning) { Time = Options.Time.GetLocalNow() };
        _notice = message;
        Tell(message);
    }

    private void Tell(SessionMessage message)
    {
        foreach (SessionFeed feed in _feeds)
        {
            feed.Add(message);
        }
    }
}
