using System.Numerics;
using System.Text.Json;
using System.Text.Json.Nodes;
using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Scoring;
using Bci.Formats.Hardware;
using Bci.Runtime.Outputs;
using Bci.Runtime.Pipeline;
using Bci.Runtime.Quality;
using Bci.Runtime.Recording;
using Bci.Runtime.Simulation;
using Bci.Runtime.Sources;
using Bci.Sessions.Blinding;
using Bci.Sessions.Hosting;
using Bci.Sessions.Protocols;
using Bci.Sessions.Settings;
using Bci.Sessions.Snapshots;

namespace Bci.Sessions.Runs;

/// <summary>
/// Opens the files, threads and pipeline of one run, and closes them. What can be refused is refused first.
/// </summary>
internal sealed class RunParts : IDisposable
{
    private readonly DecisionLog? _log;
    private readonly BlindedRun? _blinded;
    private readonly QualityMonitor? _monitor;
    private readonly Traces? _traces;
    private readonly Func<string, Vector3?>? _positionOf;
    private QualityReport? _viewed;
    private SignalView? _view;

    public RunParts(
        RunPlan plan,
        Tuning tuning,
        bool armed,
        ISignalSource source,
        RuntimeSettings settings,
        SessionOutputs outputs,
        SessionHub hub
    )
    {
        ModelDescription? model = plan.Model?.Description;
        Signal = source.Signal;
        StartsArmed = armed;
        Impedances = source as IImpedanceSource;
        StandIn = (source as IRehearsalSource)?.StandIn;
        ModelClasses = plan.Classes ?? model?.Classes ?? plan.Protocol?.OwnClasses() ?? [];
        Classes = CuedClasses(plan);
        Seed = plan.Seed ?? Random.Shared.Next();
        TrialSeconds = plan.Protocol?.ImagerySeconds ?? Controller.TrialSeconds;
        Tuning = plan.Protocol?.Impose(tuning) ?? tuning;
        RequireFit(plan, tuning, source);
        if (settings.Cap is { } cap && StandIn is null)
        {
            _positionOf = CapLayout.Load(cap).PositionOf;
        }

        SignalHistory? history = plan.IsCheck || hub.Options.HasOperator ? new SignalHistory(Signal) : null;
        bool trainsAsItGoes = plan.Refit is not null || (plan.Outside is not null && model is not null);
        Memory = trainsAsItGoes ? new GrowingRecording(Signal) : null;
        Feed = new RunFeed(hub.Wake, history, Memory);
        try
        {
            if (plan.Recording?.Invoke() is { } target)
            {
                _blinded = model is null ? null : Blind(plan, target, model);
                Tuning = _blinded?.Restrict(Tuning) ?? Tuning;
                Recorder = new SessionRecorder(
                    target,
                    Signal,
                    plan.Model,
                    Describe(plan, source, settings),
                    new RunNotes([.. Classes.Select(cued => new ClassCue(cued.Name, cued.Cue))], settings.MainsHz)
                );
            }

            _blinded?.OpenTrueLog(Recorder!.Target, model!.ClassNames());
            if (plan.DecisionsPath is { } path && model is not null)
            {
                _log = new DecisionLog(path, model.ClassNames(), overwrite: true);
            }

            if (history is not null)
            {
                _monitor = new QualityMonitor(history);
                _traces = new Traces(history);
            }

            var setup = new RunSetup
            {
                Tuning = Tuning,
                Blinder = _blinded?.Blinder,
                TrueLog = _blinded?.TrueLog,
                Armed = armed,
                TrialSeconds = TrialSeconds,
                Classes = plan.Classes,
                Recorder = Recorder,
                Listener = Feed,
                TimesGarbage = true,
                OwnCues = plan.Protocol is null ? [] : [.. Classes.Select(cued => cued.Cue), MarkerLabels.Rest],
            };
            IDecisionOutput? observer = model is null ? null : hub.Options.Observer?.Invoke(model);
            PipelineOptions options = outputs.Options(model is not null, _log, observer, Feed);
            Pipeline = LivePipeline.Start(source, plan.Model, options, setup);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public SignalInfo Signal { get; }

    /// <summary>What was asked for, with what the protocol or a blinded trial puts in its place.</summary>
    public Tuning Tuning { get; }

    public bool IsBlinded => _blinded is not null;

    public bool StartsArmed { get; }

    public IImpedanceSource? Impedances { get; }

    /// <summary>Null with a real person.</summary>
    public IStandIn? StandIn { get; }

    /// <summary>With the cues of this run.</summary>
    public IReadOnlyList<ClassCue> ModelClasses { get; }

    /// <summary>The same, and rest trials if the protocol adds them.</summary>
    public IReadOnlyList<CuedClass> Classes { get; }

    public int Seed { get; }

    public double TrialSeconds { get; }

    public RunFeed Feed { get; }

    /// <summary>Null unless the model is to be fitted again.</summary>
    public GrowingRecording? Memory { get; }

    public SessionRecorder? Recorder { get; }

    public LivePipeline Pipeline { get; }

    /// <summary>Null until a second of signal has been checked, or if nobody is watching.</summary>
    public QualityReport? Quality => _monitor?.Latest;

    public SignalView? SignalView()
    {
        if (Quality is { } quality && !ReferenceEquals(quality, _viewed))
        {
            _viewed = quality;
            _view = Snapshots.SignalView.Of(quality.WithDecoderFaults(Pipeline.FaultOfChannel), _traces!, _positionOf);
        }

        return _view;
    }

    /// <summary>Afterwards the quality covers the very last seconds.</summary>
    public void StopChecking() => _monitor?.Dispose();

    public void Dispose()
    {
        // A constructor that failed has left some of these unset.
        Pipeline?.Dispose();
        _monitor?.Dispose();
        _log?.Dispose();
        _blinded?.Dispose();
        Recorder?.Dispose();
    }

    private BlindedRun? Blind(RunPlan plan, RecordingTarget target, ModelDescription model) =>
        BlindedRun.For(target, plan.Refit is null ? plan.Protocol : null, Classes, model, Signal.SampleRateHz, Seed);

    private CuedClass[] CuedClasses(RunPlan plan)
    {
        int namedRest = ModelClasses.ToList().FindIndex(known => MarkerLabels.NamesRest(known.Name));
        int? restClass = namedRest >= 0 ? namedRest : null;
        if (plan.Model is { } model)
        {
            restClass = model.Description.RestClass;
        }

        return plan.Cued(ModelClasses, restClass);
    }

    private void RequireFit(RunPlan plan, Tuning tuning, ISignalSource source)
    {
        if (plan.Model is { } model)
        {
            _ = model.CreateDecoder(Signal, source.Name);
            tuning.RequireFit(model.Description.Decision, model.Description.Classes.Count);
            plan.Protocol?.RequireFit(model.Description.Classes, model.Description.RestClass);
        }

        if (plan.Outside is not null)
        {
            StandIn?.RequireClasses(Classes.Select(cued => cued.Name));
        }

        if (plan.Protocol is not { } protocol)
        {
            return;
        }

        StandIn?.RequireClasses(Classes.Select(cued => cued.Name));
        double seconds = 60 * protocol.MinutesFor(Classes.Sum(cued => cued.Trials));
        if (
            plan.Refit is not null
            && seconds * Signal.SampleRateHz * Signal.Channels.Count > GrowingRecording.MostValues
        )
        {
            throw new BadInputException(
                "A co-adaptive run keeps its signal in memory, and this one would need over a gigabyte. "
                    + "Lower the sampling rate, or use fewer trials."
            );
        }
    }

    private JsonObject Describe(RunPlan plan, ISignalSource source, RuntimeSettings settings) =>
        new()
        {
            ["version"] = 1,
            ["software"] = $"bci {typeof(RunParts).Assembly.GetName().Version?.ToString(3)}",
            ["source"] = source.Name,
            ["settings"] = JsonSerializer.SerializeToNode(settings, SettingsJson.Default.RuntimeSettings),
            ["protocol"] = plan.Protocol is null
                ? null
                : JsonSerializer.SerializeToNode(plan.Protocol, ProtocolJson.Default.Protocol),
            ["cueSeed"] = plan.Protocol is null ? null : Seed,
        };
}
