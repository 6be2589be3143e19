using Bci.Core;
using Bci.Runtime.Outputs;
using Bci.Runtime.Threading;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Pipeline;

/// <summary>Runs one output behind a queue of two minutes.</summary>
/// <remarks>
/// When the queue is full its oldest decision is dropped; a flat-out replay waits instead.
/// An <see cref="IInstantOutput"/> has its own queue and thread, and gets none here.
/// </remarks>
internal sealed class OutputThread
{
    private const int LogEveryMs = 200;

    // A backlog's decisions come faster than that, and must not fill the queue.
    private const int MostQuietDecisions = 256;

    private readonly Mailbox<DecisionEvent> _waiting = new(capacity: 2048, dropOldest: true);
    private readonly IDecisionOutput _output;
    private readonly RunContext _run;
    private readonly Func<bool>? _isWanted;
    private readonly Thread? _thread;
    private readonly bool _isLog;
    private long _postedCount;
    private volatile bool _failed;

    /// <param name="isWanted">Asked on the decoder thread, to spare it the waking of an output that has no use.</param>
    public OutputThread(IDecisionOutput output, RunContext run, Func<bool>? isWanted = null)
    {
        _output = output;
        _run = run;
        _isWanted = isWanted;
        KeepsHistory = output.KeepsHistory;
        _isLog = output is ILogOutput;
        _thread = output is IInstantOutput ? null : new Thread(Run) { Name = "bci output", IsBackground = true };
    }

    public bool KeepsHistory { get; }

    /// <summary>Whether it gets the true decisions even in a blinded run.</summary>
    public bool GetsTruth { get; init; }

    public void Start() => _thread?.Start();

    public void Post(in DecisionEvent decision)
    {
        if (_isWanted?.Invoke() == false)
        {
            return;
        }

        if (_thread is null)
        {
            PublishAtOnce(decision);
            return;
        }

        while (_run.Pace.IsFlatOut && _waiting.IsFull && !_failed && !_run.Stop.IsCancellationRequested)
        {
            _waiting.WaitForRoom();
        }

        _postedCount++;
        _waiting.TryPost(decision, wake: !_isLog || _postedCount % MostQuietDecisions == 0);
    }

    public void Finish()
    {
        _waiting.Close();
        if (_thread?.Join(TimeSpan.FromSeconds(KeepsHistory ? 10 : 2)) == false)
        {
            _run.Notices.Fail($"The output {_output} is blocked, so its last decisions were not delivered.");
        }
        else if (_waiting.Dropped > 0 && !_failed)
        {
            _run.Notices.Tell($"The output {_output} was too slow and missed {_waiting.Dropped} decisions.");
        }
    }

    private void Run()
    {
        try
        {
            // By the first decision it is known whether the run is live, so that somebody is waiting for this output.
            int waitMs = _isLog ? LogEveryMs : Timeout.Infinite;
            _waiting.Wait(waitMs);
            if (!KeepsHistory)
            {
                _run.Pace.RaisePriority();
            }

            while (!_waiting.IsDone)
            {
                if (_waiting.Wait(waitMs))
                {
                    PublishWaiting();
                    _output.Flush();
                }
            }
        }
        catch (Exception failure)
        {
            Fail(failure);
        }
    }

    private void PublishAtOnce(in DecisionEvent decision)
    {
        try
        {
            if (!_failed)
            {
                _output.Publish(decision);
            }
        }
        catch (Exception failure)
        {
            Fail(failure);
        }
    }

    // Whatever an output throws, the decoder and the other outputs go on.
    private void Fail(Exception failure)
    {
        _failed = true;
        _run.Notices.Fail($"The output {_output} failed and gets no further decisions: {failure.Message}");
    }

    private void PublishWaiting()
    {
        while (_waiting.TryTake(out DecisionEvent next))
        {
            bool isOld = Clock.NowSeconds - next.Seconds > DecoderLoop.MaxAgeSeconds;
            bool isOutdated = isOld && next.Decision.State == DecisionState.Active;
            if (!isOutdated || KeepsHistory || _run.Pace.IsFlatOut)
            {
                _output.Publish(next);
            }
        }
    }
}
