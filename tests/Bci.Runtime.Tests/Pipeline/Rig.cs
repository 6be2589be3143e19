using System.Collections.Concurrent;
using Bci.Core;
using Bci.Formats;
using Bci.Runtime.Outputs;
using Bci.Runtime.Pipeline;
using Bci.Runtime.Sources;

namespace Bci.Runtime.Tests.Pipeline;

/// <summary>A recorded live run on a source, which keeps every decision.</summary>
internal sealed class Rig : IDecisionOutput, IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly Model _model = Model.FromBytes(LiveFixtures.ModelBytes);
    private readonly ISignalSource _source;

    public Rig(
        Func<ISignalSource> open,
        Func<PipelineOptions, PipelineOptions>? adjust = null,
        RunSetup? setup = null,
        bool decodes = true
    )
    {
        _source = open();
        var options = new PipelineOptions
        {
            Outputs = [this],
            RecordTo = Path,
            Notify = Told.Enqueue,
        };
        Pipeline = LivePipeline.Start(
            _source,
            decodes ? _model : null,
            adjust?.Invoke(options) ?? options,
            setup ?? new RunSetup()
        );
    }

    public Rig(string address, string markers = "none")
        : this(() => SignalSources.Open(address, new SourceOptions { Markers = markers, TimeoutSeconds = 30 })) { }

    public LivePipeline Pipeline { get; }

    public ISignalSource Source => _source;

    public SignalInfo Signal => _source.Signal;

    public ConcurrentQueue<DecisionEvent> Events { get; } = new();

    public ConcurrentQueue<string> Told { get; } = new();

    public IEnumerable<Decision> Decisions => Events.Select(e => e.Decision);

    public string Path => _folder.File("run.vhdr");

    public bool KeepsHistory => true;

    public void Publish(in DecisionEvent decision) => Events.Enqueue(decision);

    public void AwaitSamples(long count) => LiveFixtures.Await(() => Pipeline.SampleCount >= count, $"{count} samples");

    public void AwaitTold(string part) =>
        LiveFixtures.Await(
            () => Told.Any(message => message.Contains(part, StringComparison.Ordinal)),
            $"a message with '{part}'"
        );

    /// <summary>Stops, and checks that a replay of the recording gives the live decisions exactly.</summary>
    public (RunSummary Summary, float[] Samples, Marker[] Markers) Finish()
    {
        RunSummary summary = Pipeline.Stop();
        using IRecording recording = Recordings.Open(Path);
        using var replay = new Rig(
            () => new RecordingSource(recording, double.PositiveInfinity, chunkSamples: 7),
            options => options with { RecordTo = null }
        );
        replay.Pipeline.Wait();
        Assert.Equal(Events.Select(Text), replay.Events.Select(Text));
        (float[] samples, Marker[] markers) = LiveFixtures.ReadAll(Path);
        return (summary, samples, markers);

        static string Text(DecisionEvent e)
        {
            Decision made = e.Decision;
            return $"{made.Sample} {made.State} {made.ClassIndex} {made.Probabilities[0]:R} {e.Command}";
        }
    }

    public void Dispose()
    {
        Pipeline.Dispose();
        _source.Dispose();
        _model.Dispose();
        _folder.Dispose();
    }
}
