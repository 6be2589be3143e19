using System.Collections.Concurrent;
using Bci.Runtime.Timing;
using Bci.Server.Contract;
using Bci.Server.Sockets;
using Bci.Server.Views;
using Bci.Server.Work;
using Bci.Sessions;
using Bci.Sessions.Hosting;
using Bci.Sessions.Snapshots;

namespace Bci.Server.Hosting;

/// <summary>The service's view of its session, on a thread of its own: it feeds the log and the WebSocket.</summary>
internal sealed class Reporter : IDisposable
{
    private const double TraceSeconds = 0.1;
    private const double StatusSeconds = 0.25;
    private const int KeptMessages = 200;

    private readonly Session _session;
    private readonly StatusView _status;
    private readonly Broadcast _broadcast;
    private readonly ServiceLog _log;
    private readonly Watchdog _watchdog;
    private readonly SessionFeed _feed;
    private readonly TraceFrames _traces;
    private readonly ConcurrentQueue<Message> _messages = new();
    private readonly Thread _thread;
    private volatile bool _closing;
    private long _messageCount;
    private double _tracedSeconds;
    private double _statusSeconds;
    private double _qualitySeconds;
    private PhaseStatus? _phase;
    private (long Activity, Question Question, bool Armed, bool Paused, TrialView? Trial) _headline;

    public Reporter(Session session, StatusView status, Broadcast broadcast, ServiceLog log, Watchdog watchdog)
    {
        _session = session;
        _status = status;
        _broadcast = broadcast;
        _log = log;
        _watchdog = watchdog;
        _feed = session.Subscribe();
        _traces = new TraceFrames(broadcast);
        _headline.Armed = session.IsArmed;
        _thread = new Thread(Run) { Name = "bci reporter", IsBackground = true };
        _thread.Start();
    }

    /// <summary>The latest, oldest first.</summary>
    public Message[] Messages => [.. _messages];

    public void Dispose()
    {
        _closing = true;
        _feed.Signal();
        _thread.Join();
        _feed.Dispose();
    }

    private void Run()
    {
        bool isLast = false;
        while (!isLast)
        {
            _feed.WaitForChange(TraceSeconds);
            isLast = _closing;
            try
            {
                TellMessages();
                Report(_watchdog.Look());
            }
            catch (Exception failure)
            {
                // Whatever a frame holds, the recording and the outputs must go on.
                _log.Write(Failures.Describe(failure), isWarning: true);
            }
        }
    }

    private void TellMessages()
    {
        while (_feed.TryTakeMessage(out SessionMessage? told))
        {
            _log.Write(told.Text, told.IsWarning);
            var message = new Message(++_messageCount, told.Time ?? DateTimeOffset.Now, told.Text, told.IsWarning);
            _messages.Enqueue(message);
            if (_messages.Count > KeptMessages)
            {
                _messages.TryDequeue(out _);
            }

            _broadcast.Send(Topics.Messages, message, ApiJson.Default.Message);
        }
    }

    private void Report((Activity Activity, SessionSnapshot Scene) now)
    {
        SessionSnapshot scene = now.Scene;
        PhaseStatus phase = StatusView.PhaseOf(scene);
        bool isNewPhase = phase != _phase;
        if (isNewPhase)
        {
            _phase = phase;
            _broadcast.Send(Topics.Phases, phase, ApiJson.Default.PhaseStatus);
        }

        bool isArmed = _session.IsArmed;
        if (isArmed != _headline.Armed)
        {
            _log.Write(isArmed ? "The outputs are armed." : "The outputs are disarmed.");
        }

        TrialView? trial = scene.Training?.Trials is [.., var last] ? last : null;
        var headline = (now.Activity.Number, scene.Question, isArmed, scene.IsPaused, trial);
        bool hasNews = isNewPhase || headline != _headline;
        _headline = headline;
        if ((IsDue(ref _statusSeconds, StatusSeconds) || hasNews) && _broadcast.IsWanted(Topics.Status))
        {
            _broadcast.Send(Topics.Status, _status.Read(), ApiJson.Default.ServiceStatus);
        }

        if (_broadcast.IsWanted(Topics.Quality) && IsDue(ref _qualitySeconds, everySeconds: 1))
        {
            _broadcast.Send(Topics.Quality, StatusView.QualityOf(scene), ApiJson.Default.SignalQuality);
        }

        if (scene.Signal is { } signal && _broadcast.IsWanted(Topics.Traces) && IsDue(ref _tracedSeconds, TraceSeconds))
        {
            _traces.Send(signal);
        }
    }

    private static bool IsDue(ref double lastSeconds, double everySeconds)
    {
        bool isDue = Clock.NowSeconds - lastSeconds >= everySeconds;
        lastSeconds = isDue ? Clock.NowSeconds : lastSeconds;
        return isDue;
    }
}
