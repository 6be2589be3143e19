using Bci.Core;
using Bci.Formats.BrainVision;
using Bci.Runtime.Events;
using Bci.Runtime.Outputs;
using Bci.Runtime.Threading;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Recording;

/// <summary>
/// Moves a run's samples from their queue to the disk. When a write fails, the newest samples wait in the queue, and
/// the recording goes on in a new file once the disk has room. One thread at a time, except where stated.
/// </summary>
internal sealed class RecordingFiles
{
    private const double SyncSeconds = 5;
    private const double NewEventsSyncSeconds = 1;
    private const double RetrySeconds = 1;
    private const int MostWaitingMarkers = 100_000;

    // Less room than this, besides what the waiting samples need, would only leave a row of tiny files.
    private const long SpareBytes = 256 << 10;

    private readonly RecordingTarget _target;
    private readonly SignalInfo _signal;
    private readonly SampleQueue _samples;
    private readonly RunNotes _notes;
    private readonly Func<string, BrainVisionWriter> _create;

    // Those whose samples have not reached a file yet, and those that have not reached one themselves.
    private readonly List<Marker> _ahead = [];
    private readonly List<Marker> _unwritten = [];
    private RecordingPart _part;
    private volatile string[] _paths;
    private volatile bool _isInterrupted;

    // The oldest sample in the queue, counted from the start of the run.
    private long _nextSample;
    private double _syncedSeconds = double.NegativeInfinity;
    private double _triedSeconds;

    /// <param name="create">Starts the files of a header's path.</param>
    public RecordingFiles(
        RecordingTarget target,
        SignalInfo signal,
        SampleQueue samples,
        RunNotes notes,
        Func<string, BrainVisionWriter> create
    )
    {
        _target = target;
        _signal = signal;
        _samples = samples;
        _notes = notes;
        _create = create;
        _part = new RecordingPart(target, create(target.HeaderPath), signal, firstSample: 0, notes);
        _paths = [target.HeaderPath];
    }

    /// <summary>From any thread: the header of each part so far.</summary>
    public IReadOnlyList<string> Paths => _paths;

    /// <summary>From any thread: whether it is waiting for room.</summary>
    public bool IsInterrupted => _isInterrupted;

    private int WaitingSamples => _samples.CapacitySamples - _samples.FreeSamples;

    public void Add(Marker marker)
    {
        if (_unwritten.Count < MostWaitingMarkers)
        {
            _unwritten.Add(marker);
        }
    }

    /// <param name="isLast">Also closes the files.</param>
    public void WriteWaiting(Notices notices, bool isLast)
    {
        if (_isInterrupted && (isLast || Clock.NowSeconds - _triedSeconds > RetrySeconds))
        {
            TryResume(notices);
        }

        if (_isInterrupted)
        {
            // Half of the queue stays free, so the source never waits for it.
            Discard(WaitingSamples - (_samples.CapacitySamples / 2));
            return;
        }

        try
        {
            Write(isLast);
        }
        catch (Exception failure) when (WriteFailures.Is(failure))
        {
            Interrupt(notices, failure);
        }
    }

    /// <summary>For a run that never started.</summary>
    public void Close() => _part.Close();

    /// <summary>
    /// Some decoder events name a sample of the first file, or a state that was learned in it. A later file cannot
    /// replay them.
    /// </summary>
    private static bool NeedsFirstPart(Marker marker) =>
        EventMarkers.Parse(marker.Label)
            is BeginTrial
                or LearnTrial
                or SwapModel
                or PlainEvent { Kind: PlainEventKind.Update };

    private void Write(bool isLast)
    {
        if (_part.FirstSample > 0)
        {
            _unwritten.RemoveAll(NeedsFirstPart);
        }

        _part.Write(_unwritten);
        _ahead.AddRange(_unwritten);
        _unwritten.Clear();

        // Twice, for the two sides of the queue's wrap.
        for (int side = 0; side < 2; side++)
        {
            _part.Write(_samples.Peek(int.MaxValue));
            Discard(_part.EndSample - _nextSample);
        }

        double syncSeconds = _part.HasNewEvents ? NewEventsSyncSeconds : SyncSeconds;
        if (isLast || Clock.NowSeconds - _syncedSeconds > syncSeconds)
        {
            _part.Sync();
            _syncedSeconds = Clock.NowSeconds;
        }

        if (isLast)
        {
            _part.Close();
        }
    }

    /// <summary>Takes the oldest samples out of the queue, and forgets their markers.</summary>
    private void Discard(long count)
    {
        while (count > 0)
        {
            ReadOnlySpan<float> oldest = _samples.Peek((int)count);
            _samples.Release(oldest);
            count -= oldest.Length / _signal.Channels.Count;
            _nextSample += oldest.Length / _signal.Channels.Count;
        }

        List<Marker> markers = _isInterrupted ? _unwritten : _ahead;
        for (int i = markers.Count - 1; i >= 0; i--)
        {
            if (markers[i].Sample < _nextSample)
            {
                markers.RemoveAt(i);
            }
        }
    }

    private void Interrupt(Notices notices, Exception failure)
    {
        _part.Abandon();
        _unwritten.InsertRange(0, _ahead);
        _ahead.Clear();
        _isInterrupted = true;
        _triedSeconds = Clock.NowSeconds;
        Discard(_part.EndSample - _nextSample);
        WriteFailures.Ignore(_part.WriteSidecars);

        double seconds = (_part.EndSample - _part.FirstSample) / _signal.SampleRateHz;
        string cause = failure is ArgumentOutOfRangeException ? "the file is as large as it may be" : failure.Message;
        notices.Fail(
            $"The recording '{_part.Target.HeaderPath}' has stopped after about {seconds:F0} s: {cause.TrimEnd('.')}. "
                + "Is the disk full? What was written is kept, and decoding goes on. "
                + "The recording goes on in a new file when there is room."
        );
    }

    private void TryResume(Notices notices)
    {
        _triedSeconds = Clock.NowSeconds;
        RecordingTarget next;
        BrainVisionWriter writer;
        try
        {
            if (!HasRoom())
            {
                return;
            }

            // The stopped part's sidecars may have found no room either.
            _part.WriteSidecars();
            next = _target.Continuation();
            writer = _create(next.HeaderPath);
        }
        catch (Exception failure) when (WriteFailures.Is(failure))
        {
            return;
        }

        double lostSeconds = (_nextSample - _part.EndSample) / _signal.SampleRateHz;
        string loss = lostSeconds > 0 ? $"{lostSeconds:F1} s are missing before it" : "No sample is missing before it";
        notices.Tell($"The recording goes on in '{next.HeaderPath}'. {loss}.");
        _part = new RecordingPart(next, writer, _signal, _nextSample, _notes);
        _paths = [.. _paths, next.HeaderPath];
        _syncedSeconds = double.NegativeInfinity;
        _isInterrupted = false;
    }

    private bool HasRoom()
    {
        long neededBytes = SpareBytes + ((long)WaitingSamples * _signal.Channels.Count * sizeof(float));
        try
        {
            string folder = Path.GetDirectoryName(Path.GetFullPath(_target.HeaderPath))!;
            return new DriveInfo(folder).AvailableFreeSpace >= neededBytes;
        }
        catch (ArgumentException)
        {
            // A network share on Windows is no drive, so only trying will show.
            return true;
        }
    }
}
