using Bci.Server.Contract;
using Bci.Sessions;
using Bci.Sessions.Hosting;
using Bci.Sessions.Requests;
using Bci.Sessions.Runs;

namespace Bci.Server.Work;

/// <summary>
/// Does one activity after another on the session's thread, and outlives their failures. While none is asked for, it
/// watches the signal, or decodes with the lab's model until that is stopped or replaced.
/// </summary>
/// <param name="decoding">Makes that decoding; null if the lab names no model.</param>
internal sealed class Worker(Session session, Desk desk, Func<Activity>? decoding)
{
    private static readonly TimeSpan RetryTime = TimeSpan.FromSeconds(1);

    private readonly Lock _choosing = new();
    private volatile Activity _current = Watching();
    private volatile ActivityResult? _last;
    private volatile string? _problem;
    private Activity? _next;
    private bool _hasEnded;

    /// <summary>Snapshots that are read after this are this activity's, or a later one's.</summary>
    public Activity Current => _current;

    public ActivityResult? Last => _last;

    /// <summary>Why the signal cannot be had, while that is so.</summary>
    public string? Problem => _problem;

    /// <returns>Completes once it is under way.</returns>
    /// <exception cref="WrongMomentException">Another is.</exception>
    public Task Start(Activity activity)
    {
        lock (_choosing)
        {
            bool givesWay = _current.IsStanding || _current.Ended.Task.IsCompleted;
            Activity? running = _next ?? (givesWay ? null : _current);
            if (running is not null || _hasEnded)
            {
                throw new WrongMomentException($"'{running?.Title ?? "Shutdown"}' is under way. End it first.");
            }

            _next = activity;
            decoding = null;
            _current.Cancel();
        }

        return activity.Started.Task;
    }

    /// <summary>Disarms, and ends what is running. The service goes back to watching.</summary>
    /// <returns>Completes once its files are closed.</returns>
    public Task Stop()
    {
        session.Send(new ArmRequest(Armed: false));
        lock (_choosing)
        {
            decoding = null;
            Activity activity = _next ?? _current;
            if (activity.Kind == ActivityKind.Watching)
            {
                return Task.CompletedTask;
            }

            activity.Cancel();
            return activity.Ended.Task;
        }
    }

    /// <summary>From the thread that reads the snapshots: the activity has its signal, or asks something.</summary>
    public void NoteStart(Activity activity)
    {
        if (activity.Started.TrySetResult())
        {
            _problem = null;
        }
    }

    public void Run(CancellationToken shutdown)
    {
        while (!shutdown.IsCancellationRequested)
        {
            Activity activity = TakeNext(out CancellationTokenRegistration steps);
            using (steps)
            {
                Do(activity);
            }
        }

        lock (_choosing)
        {
            _hasEnded = true;
            _next?.Started.TrySetException(new WrongMomentException("The service is shutting down."));
            _next?.Ended.TrySetResult();
        }

        desk.EndSession();
    }

    private static Activity Watching() =>
        new(ActivityKind.Watching, "Signal", (session, _) => Activities.Summarise(session.Run(new RunPlan("Signal"))))
        {
            IsStanding = true,
        };

    private Activity TakeNext(out CancellationTokenRegistration steps)
    {
        lock (_choosing)
        {
            Activity activity = _next ?? decoding?.Invoke() ?? Watching();
            _next = null;
            steps = session.BeginSteps(activity.Stop);
            _current = activity;
            return activity;
        }
    }

    private void Do(Activity activity)
    {
        Summary summary;
        Exception? refusal = null;
        try
        {
            summary = activity.Do(session);
        }
        catch (OperationCanceledException)
        {
            summary = new Summary("It was stopped.") { WasQuit = true };
        }
        catch (Exception failure)
        {
            refusal = failure;
            summary = new Summary("") { Failure = Failures.Describe(failure) };
        }

        if (activity.IsStanding)
        {
            EndStanding(activity, summary);
        }
        else
        {
            End(activity, summary);
        }

        activity.Ended.SetResult();
        if (refusal is null || activity.IsStanding)
        {
            activity.Started.TrySetResult();
        }
        else
        {
            activity.Started.TrySetException(refusal);
        }
    }

    // Nothing stays armed for a run that nobody has started yet.
    private void End(Activity activity, Summary summary)
    {
        session.Send(new ArmRequest(Armed: false));
        if (activity.Kind == ActivityKind.Changing)
        {
            _problem = null;
            return;
        }

        Keep(activity, summary);
        session.Say($"{activity.Title} has ended.");
        if (summary.Failure is { } failure)
        {
            session.Warn(failure);
        }
    }

    private void EndStanding(Activity activity, Summary summary)
    {
        if (activity.Kind == ActivityKind.Decoding && summary.Figures is not null)
        {
            Keep(activity, summary);
        }

        if (activity.Kind == ActivityKind.Decoding && summary.WasQuit)
        {
            session.Send(new ArmRequest(Armed: false));
            lock (_choosing)
            {
                decoding = null;
            }
        }

        if (summary.WasQuit)
        {
            return;
        }

        string problem = summary.Failure ?? "The signal has ended.";
        if (problem != _problem)
        {
            session.Warn($"{problem} The service keeps trying.");
        }

        _problem = problem;
        session.While("Waiting for the amplifier", stop => stop.WaitHandle.WaitOne(RetryTime));
    }

    private void Keep(Activity activity, Summary summary) =>
        _last = new ActivityResult(
            activity.Number,
            activity.KindName,
            activity.Title,
            DateTimeOffset.Now,
            summary.Text,
            summary.Failure,
            summary.Figures
        );
}
