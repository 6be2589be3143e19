using System.Text.Json.Nodes;
using Bci.Core;
using Bci.Formats.Bids;
using Bci.Formats.BrainVision;
using Bci.Formats.Files;
using Bci.Runtime.Outputs;
using Bci.Runtime.Threading;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Recording;

/// <summary>
/// Writes a run to disk on a thread of its own, five times a second, so that a killed process leaves a recording that opens.
/// The queue covers a disk that stalls for a minute. Beyond that samples are stored as missing, so later ones keep their place.
/// </summary>
internal sealed class SessionRecorder : IDisposable
{
    private const double QueueSeconds = 60,
        SyncSeconds = 5,
        RoomSeconds = 0.15;
    private const int WriteEveryMs = 200,
        MostBidsEvents = 200_000;

    private readonly SignalInfo _signal;
    private readonly BrainVisionWriter _writer;
    private readonly SampleQueue _samples;
    private readonly Mailbox<(long Sample, string Label, long Duration)> _markers = new(
        capacity: 16_384,
        dropOldest: true
    );
    private readonly ManualResetEventSlim _wake = new(initialState: false, spinCount: 0);
    private readonly List<Marker> _bidsEvents = [];
    private readonly float[] _missing;
    private readonly Thread _thread;
    private readonly double? _mainsHz;
    private Notices? _notices;
    private long _owedSamples;
    private volatile bool _closing,
        _failed;
    private Pace _pace = new();

    /// <param name="settings">What the run was told to do; kept beside the recording.</param>
    /// <param name="writer">In place of new files at the target.</param>
    public SessionRecorder(
        RecordingTarget target,
        SignalInfo signal,
        Model? model,
        JsonObject? settings = null,
        double? mainsHz = null,
        BrainVisionWriter? writer = null
    )
    {
        target.RequireFree();
        (Target, _signal, _mainsHz) = (target, signal, mainsHz);
        _samples = SampleQueue.Holding(QueueSeconds, signal);
        _missing = [.. Enumerable.Repeat(float.NaN, signal.Channels.Count)];
        _thread = new Thread(Run) { Name = "bci recorder", IsBackground = true };
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(target.SettingsPath))!);
        try
        {
            AtomicFile.WriteText(
                target.SettingsPath,
                (settings ?? new JsonObject { ["version"] = 1 }).ToJsonString(
                    new() { WriteIndented = true, NewLine = "\n" }
                ) + "\n"
            );
            if (model is not null)
            {
                AtomicFile.Write(target.ModelPath, stream => stream.Write(model.Bytes.Span));
                Decisions = new DecisionLog(target.DecisionsPath, [.. model.Description.Classes.Select(c => c.Name)]);
            }

            _writer = writer ?? BrainVisionWriter.Create(target.HeaderPath, signal, DateTime.Now);
        }
        catch
        {
            Decisions?.Dispose();
            Array.ForEach([target.SettingsPath, target.ModelPath, target.DecisionsPath], File.Delete);
            throw;
        }
    }

    public RecordingTarget Target { get; }

    /// <summary>The log beside the recording, when there is a model.</summary>
    public DecisionLog? Decisions { get; }

    public bool HasFailed => _failed;

    /// <summary>From any thread: keeps a model that takes over during the run, so that a replay can follow.</summary>
    public void KeepSwappedModel(int number, Model model) =>
        AtomicFile.Write(Target.SwappedModelPath(number), stream => stream.Write(model.Bytes.Span));

    public void Start(Notices notices, Pace pace)
    {
        _notices = notices;
        _pace = pace;
        _thread.Start();
    }

    /// <summary>The acquisition thread only.</summary>
    public void Write(ReadOnlySpan<float> samples)
    {
        for (; _owedSamples > 0 && _samples.FreeSamples > 0; _owedSamples--)
        {
            _samples.Write(_missing);
        }

        while (!samples.IsEmpty && _owedSamples == 0 && AwaitRoom())
        {
            int values = (int)Math.Min(samples.Length, (long)_samples.FreeSamples * _missing.Length);
            _samples.Write(samples[..values]);
            samples = samples[values..];
        }

        if (!samples.IsEmpty && !_failed)
        {
            if (_owedSamples == 0)
            {
                _notices?.Fail(
                    $"The disk is too slow for '{Target.HeaderPath}'. Samples are stored as missing until it catches up; decoding goes on."
                );
            }

            _owedSamples += samples.Length / _missing.Length;
        }
    }

    /// <summary>From any thread.</summary>
    public void Mark(long sample, string label, long durationSamples = 0) =>
        _markers.TryPost((sample, label, durationSamples));

    public void Dispose()
    {
        if (_notices is null)
        {
            // The run never started, so these files hold nothing and would only block the next try.
            _writer.Dispose();
            Decisions?.Dispose();
            Array.ForEach([.. Target.Files], File.Delete);
            return;
        }

        if (_closing)
        {
            return;
        }

        _closing = true;
        _wake.Set();
        if (_thread.IsAlive && !_thread.Join(TimeSpan.FromSeconds(30)))
        {
            _notices?.Fail($"The disk does not answer, so the end of '{Target.HeaderPath}' may be missing.");
        }

        if (_markers.Dropped > 0 && !_failed)
        {
            _notices?.Fail(
                $"{_markers.Dropped} markers came faster than '{Target.HeaderPath}' could take them, and are missing from it."
            );
        }

        Decisions?.Dispose();
    }

    /// <summary>A full queue is usually a backlog arriving at once, which the disk takes in a moment.</summary>
    private bool AwaitRoom()
    {
        for (double deadline = 0; _samples.FreeSamples == 0 && !_failed; Thread.Sleep(1))
        {
            _wake.Set();
            deadline = deadline == 0 ? Clock.NowSeconds + RoomSeconds : deadline;
            if (!_pace.IsFlatOut && Clock.NowSeconds > deadline)
            {
                return false;
            }
        }

        return !_failed;
    }

    private void Run()
    {
        try
        {
            using (_writer)
            {
                WriteSidecars();
                double syncedAt = Clock.NowSeconds;
                for (bool last = false; !last; )
                {
                    _wake.Wait(WriteEveryMs);
                    _wake.Reset();
                    last = _closing;
                    WriteWaiting();
                    bool sync = Clock.NowSeconds - syncedAt > SyncSeconds;
                    _writer.Flush(toDisk: sync);
                    syncedAt = sync ? Clock.NowSeconds : syncedAt;
                }

                WriteSidecars();
            }
        }
        catch (Exception failure) when (WriteFailures.Is(failure))
        {
            _failed = true;
            string cause =
                failure is ArgumentOutOfRangeException
                    ? "the file is as large as it may be"
                    : failure.Message.TrimEnd('.');
            _notices?.Fail(
                $"The recording '{Target.HeaderPath}' has stopped after about {_writer.SampleCount / _signal.SampleRateHz:F0} s: {cause}. "
                    + "Is the disk full? What was written is kept, and decoding goes on."
            );
        }
    }

    private void WriteWaiting()
    {
        while (_markers.TryTake(out var waiting))
        {
            var marker = new Marker(waiting.Sample, waiting.Label, waiting.Duration);
            _writer.Write(marker);
            if (_bidsEvents.Count < MostBidsEvents && Target.IsBids)
            {
                _bidsEvents.Add(marker);
            }
        }

        // Twice, for the two sides of the queue's wrap.
        for (int side = 0; side < 2; side++)
        {
            ReadOnlySpan<float> samples = _samples.Peek(int.MaxValue);
            _writer.Write(samples);
            _samples.Release(samples);
        }
    }

    private void WriteSidecars()
    {
        if (Target.IsBids)
        {
            BidsSidecars.Write(Target.HeaderPath, _signal, _writer.SampleCount, _bidsEvents, _mainsHz);
        }
    }
}
