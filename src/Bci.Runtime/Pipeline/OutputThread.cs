using Bci.Core;
using Bci.Runtime.Outputs;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Pipeline;

/// <summary>Runs one output behind a queue of two minutes. When that is full the oldest decision goes; a flat-out replay waits instead.</summary>
internal sealed class OutputThread
{
    private readonly Mailbox<DecisionEvent> _waiting = new(capacity: 2048, dropOldest: true);
    private readonly IDecisionOutput _output;
    private readonly bool _flatOut;
    private readonly Notices _notices;
    private readonly Thread _thread;
    private readonly CancellationToken _stop;
    private volatile bool _failed;

    public OutputThread(IDecisionOutput output, bool flatOut, Notices notices, CancellationToken stop)
    {
        (_output, _flatOut, _notices, _stop) = (output, flatOut, notices, stop);
        _thread = new Thread(Run) { Name = "bci output", IsBackground = true };
    }

    public void Start() => _thread.Start();

    public void Post(in DecisionEvent decision)
    {
        if (_output is PipelineMetrics { HasListener: false })
        {
            return;
        }

        while (_flatOut && _waiting.IsFull && !_failed && !_stop.IsCancellationRequested)
        {
            _waiting.WaitForRoom();
        }

        _waiting.TryPost(decision);
    }

    public void Finish()
    {
        _waiting.Close();
        if (!_thread.Join(TimeSpan.FromSeconds(_output.KeepsHistory ? 10 : 2)))
        {
            _notices.Fail($"The output {_output} is blocked, so its last decisions were not delivered.");
        }
        else if (_waiting.Dropped > 0 && !_failed)
        {
            _notices.Tell($"The output {_output} was too slow and missed {_waiting.Dropped} decisions.");
        }
    }

    private void Run()
    {
        // Somebody is waiting for an output that wants only fresh decisions.
        if (!_flatOut && !_output.KeepsHistory)
        {
            LiveThread.RaisePriority();
        }

        try
        {
            while (!_waiting.IsDone)
            {
                _waiting.Wait(Timeout.Infinite);
                while (_waiting.TryTake(out DecisionEvent next))
                {
                    bool outdated =
                        next.Decision.State == DecisionState.Active
                        && Clock.NowSeconds - next.Seconds > DecoderLoop.MaxAgeSeconds;
                    if (!outdated || _output.KeepsHistory || _flatOut)
                    {
                        _output.Publish(next);
                    }
                }

                _output.Flush();
            }
        }
        catch (Exception failure)
        {
            // Whatever an output throws, the decoder and the other outputs go on.
            _failed = true;
            _notices.Fail($"The output {_output} failed and gets no further decisions: {failure.Message}");
        }
    }
}
