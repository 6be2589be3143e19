using Bci.Formats.Bids;
using Bci.Runtime.Outputs;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Recording;

/// <summary>
/// Keeps a run's decisions beside its recording: the log, and in a BIDS data set each command as an event.
/// </summary>
internal sealed class RecordedDecisions : ILogOutput, IDisposable
{
    // A day's score is read from the log, so a power cut must not take more of it than of the recording.
    private const double SyncSeconds = 1;

    private readonly FileStream _file;
    private readonly DecisionLog _log;
    private readonly string[] _commandLabels;
    private readonly Action<long, string>? _mark;
    private double _syncedSeconds;

    /// <param name="mark">Gets a sample and a label.</param>
    public RecordedDecisions(RecordingTarget target, string[] classNames, Action<long, string> mark)
    {
        _file = new FileStream(target.DecisionsPath, FileMode.CreateNew, FileAccess.Write, FileShare.Read, 0);
        _log = new DecisionLog(target.DecisionsPath, classNames, _file);
        _commandLabels = Array.ConvertAll(classNames, name => RecordedTrial.CommandPrefix + name);
        _mark = target.IsBids ? mark : null;
    }

    public bool KeepsHistory => true;

    public void Publish(in DecisionEvent decision)
    {
        _log.Publish(decision);
        if (decision.Command >= 0)
        {
            // At the last sample of its window, which is sure to be in the recording.
            _mark?.Invoke(decision.Decision.Sample - 1, _commandLabels[decision.Command]);
        }
    }

    public void Flush()
    {
        _log.Flush();
        if (_mark is not null && Clock.NowSeconds - _syncedSeconds > SyncSeconds)
        {
            _file.Flush(flushToDisk: true);
            _syncedSeconds = Clock.NowSeconds;
        }
    }

    public void Dispose() => _log.Dispose();

    public override string ToString() => _log.ToString();
}
