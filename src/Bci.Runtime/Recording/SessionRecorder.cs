using System.Text.Json;
using System.Text.Json.Nodes;
using Bci.Core;
using Bci.Formats.BrainVision;
using Bci.Formats.Files;
using Bci.Runtime.Outputs;
using Bci.Runtime.Threading;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Recording;

/// <summary>
/// Writes a run to disk on a thread of its own, five times a second, so a killed process leaves a recording that opens.
/// </summary>
/// <remarks>
/// The queue covers a disk that stalls for a minute. Beyond that, samples are stored as missing, so that later ones
/// keep their place.
/// </remarks>
internal sealed class SessionRecorder : IDisposable
{
    private const double QueueSeconds = 60;
    private const double RoomSeconds = 0.15;
    private const double CloseSeconds = 30;
    private const int WriteEveryMs = 200;

    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true, NewLine = "\n" };

    private readonly RecordingFiles _files;
    private readonly SampleQueue _samples;
    private readonly Mailbox<(long Sample, string Label, long Duration)> _markers = new(16_384, dropOldest: true);
    private readonly ManualResetEventSlim _wake = new(initialState: false, spinCount: 0);
    private readonly float[] _missingSample;
    private readonly Thread _thread;
    private Notices? _notices;
    private Pace _pace = new();

    // Samples that found no room in the queue, and are yet to be stored as missing.
    private long _owedSamples;
    private volatile bool _closing;

    /// <param name="settings">What the run was told to do; kept beside the recording.</param>
    /// <param name="create">Starts the files of a header's path, in place of the usual writer.</param>
    public SessionRecorder(
        RecordingTarget target,
        SignalInfo signal,
        Model? model,
        JsonObject? settings = null,
        RunNotes? notes = null,
        Func<string, BrainVisionWriter>? create = null
    )
    {
        target.RequireFree();
        Target = target;
        notes ??= new RunNotes(model?.Description.Classes ?? []);
        settings ??= new JsonObject { ["version"] = 1 };
        (notes with { MarksCommands = target.IsBids }).AddTo(settings);
        _samples = SampleQueue.Holding(QueueSeconds, signal);
        _missingSample = [.. Enumerable.Repeat(float.NaN, signal.Channels.Count)];
        _thread = new Thread(Run) { Name = "bci recorder", IsBackground = true };

        // The recording is created first. Of two runs that want one name, only one gets past this line.
        create ??= path => BrainVisionWriter.Create(path, signal, DateTime.Now);
        _files = new RecordingFiles(target, signal, _samples, notes, create);
        try
        {
            WriteSettings(settings);
            if (model is not null)
            {
                WriteModel(target.ModelPath, model);
                Decisions = new RecordedDecisions(target, model.Description.ClassNames(), (at, label) =>
                    Mark(at, label)
                );
            }
        }
        catch
        {
            DeleteFiles();
            throw;
        }
    }

    public RecordingTarget Target { get; }

    /// <summary>The log beside the recording, when there is a model.</summary>
    public RecordedDecisions? Decisions { get; }

    /// <summary>Whether a write has failed and the recording has not gone on yet.</summary>
    public bool HasFailed => _files.IsInterrupted;

    /// <summary>The target's header, and those in which the recording went on after a failed write.</summary>
    public IReadOnlyList<string> Paths => _files.Paths;

    /// <summary>From any thread: keeps a model that takes over during the run, so that a replay can follow.</summary>
    public void KeepSwappedModel(int number, Model model) => WriteModel(Target.SwappedModelPath(number), model);

    public void Start(Notices notices, Pace pace)
    {
        _notices = notices;
        _pace = pace;
        _thread.Start();
    }

    /// <summary>The acquisition thread only.</summary>
    public void Write(ReadOnlySpan<float> samples)
    {
        while (_owedSamples > 0 && _samples.FreeSamples > 0)
        {
            _samples.Write(_missingSample);
            _owedSamples--;
        }

        while (!samples.IsEmpty && _owedSamples == 0 && AwaitRoom())
        {
            int values = (int)Math.Min(samples.Length, (long)_samples.FreeSamples * _missingSample.Length);
            _samples.Write(samples[..values]);
            samples = samples[values..];
        }

        if (!samples.IsEmpty && _owedSamples == 0)
        {
            _notices?.Fail(
                $"The disk is too slow for '{Paths[^1]}'. "
                    + "Samples are stored as missing until it catches up; decoding goes on."
            );
        }

        _owedSamples += samples.Length / _missingSample.Length;

        // A backlog that arrives at once need not wait for the next round.
        if (_samples.FreeSamples < _samples.CapacitySamples / 3)
        {
            _wake.Set();
        }
    }

    /// <summary>From any thread.</summary>
    public void Mark(long sample, string label, long durationSamples = 0) =>
        _markers.TryPost((sample, label, durationSamples));

    public void Dispose()
    {
        if (_closing)
        {
            return;
        }

        _closing = true;
        if (_notices is null)
        {
            // The run never started, so these files hold nothing and would only block the next try.
            DeleteFiles();
            return;
        }

        _wake.Set();
        if (!_thread.Join(TimeSpan.FromSeconds(CloseSeconds)))
        {
            _notices.Fail($"The disk does not answer, so the end of '{Paths[^1]}' may be missing.");
        }

        if (_markers.Dropped > 0)
        {
            _notices.Fail(
                $"{_markers.Dropped} markers came faster than '{Target.HeaderPath}' could take them, "
                    + "and are missing from it."
            );
        }

        Decisions?.Dispose();
    }

    private static void WriteModel(string path, Model model) =>
        AtomicFile.Write(path, stream => stream.Write(model.Bytes.Span));

    private void WriteSettings(JsonObject settings)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(Target.SettingsPath))!);
        AtomicFile.WriteText(Target.SettingsPath, settings.ToJsonString(Indented) + "\n");
    }

    private void DeleteFiles()
    {
        WriteFailures.Ignore(_files.Close);
        Decisions?.Dispose();
        Target.Delete();
    }

    /// <summary>A full queue is usually a backlog arriving at once, which the disk takes in a moment.</summary>
    private bool AwaitRoom()
    {
        if (_samples.FreeSamples > 0)
        {
            return true;
        }

        double deadline = _pace.IsFlatOut ? double.PositiveInfinity : Clock.NowSeconds + RoomSeconds;
        while (_samples.FreeSamples == 0 && Clock.NowSeconds <= deadline && !_closing)
        {
            _wake.Set();
            Thread.Sleep(1);
        }

        return _samples.FreeSamples > 0;
    }

    private void Run()
    {
        bool isLast = false;
        while (!isLast)
        {
            // Read before the queues, so that the last round takes all that came before the close.
            isLast = _closing;
            while (_markers.TryTake(out (long Sample, string Label, long Duration) waiting))
            {
                _files.Add(new Marker(waiting.Sample, waiting.Label, waiting.Duration));
            }

            _files.WriteWaiting(_notices!, isLast);
            _wake.Wait(_closing ? 0 : WriteEveryMs);
            _wake.Reset();
        }
    }
}
