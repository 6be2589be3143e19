using System.Text.Json;
using System.Text.Json.Nodes;
using Bci.Core;
using Bci.Runtime;
using Bci.Runtime.Outputs;
using Bci.Runtime.Pipeline;
using Bci.Runtime.Protocols;
using Bci.Runtime.Quality;
using Bci.Runtime.Recording;
using Bci.Runtime.Sessions;
using Bci.Runtime.Settings;
using Bci.Runtime.Sources;

namespace Bci.Cli.Live;

/// <summary>One run with a live source: a signal check, a recording, or feedback; with or without cues.</summary>
internal sealed record LiveRun(RuntimeSettings Settings, Screens Screens, string Title)
{
    public Model? Model { get; init; }

    /// <summary>In place of outputs that last only for this run.</summary>
    public RunOutputs? Outputs { get; init; }

    public Protocol? Protocol { get; init; }

    /// <summary>In place of the protocol's, when there is no model to bring its own.</summary>
    public IReadOnlyList<ClassCue>? Classes { get; init; }

    public RecordingTarget? Recording { get; init; }

    public string? DecisionsPath { get; init; }

    public double? Seconds { get; init; }

    public bool IsCheck { get; init; }

    /// <summary>Of the order of the cues; new for each run if null.</summary>
    public int? Seed { get; init; }

    public static ISignalSource Connect(RuntimeSettings settings, Screens screens, CancellationToken stop) =>
        screens.While(
            $"Connecting to {settings.Source}",
            quit => SignalSources.Open(settings.Source, settings.ToSourceOptions(), quit),
            stop
        );

    /// <summary>Connects to the source in the settings for the length of the run.</summary>
    public RunReport Execute(CancellationToken stop)
    {
        using ISignalSource source = Connect(Settings, Screens, stop);
        return Execute(source, stop);
    }

    public RunReport Execute(ISignalSource source, CancellationToken stop)
    {
        // A stream that does not fit is refused before any file is made.
        BciDecoder? fitted = Model?.CreateDecoder(source.Signal, source.Name);
        IReadOnlyList<ClassCue> classes = Model?.Description.Classes
            ?? Classes
            ?? [.. (Protocol?.Classes ?? []).Select(name => new ClassCue(name, name))];
        int seed = Seed ?? Random.Shared.Next();
        CueSequence? cues = Protocol is null ? null : new CueSequence(Protocol, classes, new Random(seed));
        SignalHistory? history =
            IsCheck || Screens.HasWindow || Screens.HasKeys ? new SignalHistory(source.Signal) : null;
        Scene scene = SetScene(source, classes, history);

        using RunOutputs? own = Outputs is null ? new RunOutputs(Settings, Model) : null;
        using SessionRecorder? recorder = Recording is null
            ? null
            : new SessionRecorder(Recording, source.Signal, Model, Describe(source, seed), Settings.MainsHz);
        using DecisionLog? log = DecisionsPath is null
            ? null
            : new DecisionLog(DecisionsPath, scene.Classes, overwrite: true);
        using QualityMonitor? quality = history is null ? null : new QualityMonitor(history);
        using var pipeline = LivePipeline.Start(
            source,
            Model,
            (Outputs ?? own)!.Options(log, Screens.Notify) with
            {
                Recorder = recorder,
                History = history,
            }
        );
        Screens.Say(
            $"{Title}. {source.Name}: {source.Signal.Channels.Count} channels at {source.Signal.SampleRateHz:0.##} Hz. {(Screens.HasKeys ? scene.Hint.Replace("    ", ", ", StringComparison.Ordinal) : "Ctrl+C stops")}."
        );

        var frames = new FrameLoop(Screens, scene, pipeline, source, cues, quality);
        OperatorKey key = frames.Run(Seconds ?? double.PositiveInfinity, stop);
        bool flowing = pipeline.IsFlowing;
        RunSummary summary = pipeline.Stop();
        quality?.Dispose();
        Screens.EndLine();
        return new RunReport(summary, source.Signal, Settings.BudgetMs, fitted?.Delays)
        {
            DisplayMs = Screens.HasWindow && Model is not null ? frames.DisplayMs : null,
            Recording = Recording?.HeaderPath,
            Cues = cues,
            Score = frames.Score,
            ShowsHits = scene.Task == FeedbackTask.Cursor,
            Quality = quality?.Latest,
            EndedFlowing = flowing,
            WasQuit = key == OperatorKey.Quit,
        };
    }

    private Scene SetScene(ISignalSource source, IReadOnlyList<ClassCue> classes, SignalHistory? history)
    {
        if (Protocol?.BeepSeconds is not null)
        {
            Screens.PrepareSound();
        }

        bool simulated = source is SimulatedSource,
            tracesOnly = Model is null && Protocol is null;
        Scene scene = Screens.Scene;
        (scene.Kind, scene.Title, scene.Message, scene.History) = (
            tracesOnly ? SceneKind.Check : SceneKind.Task,
            Title,
            "",
            history
        );
        (scene.Phase, scene.Target, scene.Decision, scene.Motion, scene.Quality) = (null, -1, null, null, null);
        (scene.Status.BudgetMs, scene.Status.Notice) = (Settings.BudgetMs, "");
        scene.Classes = [.. classes.Select(c => c.Name)];
        scene.Banner = simulated ? "The subject is simulated. This is nobody's EEG." : "";
        scene.PositionOf =
            Settings.Cap is { } cap && !simulated ? Runtime.Hardware.CapLayout.Load(cap).PositionOf : scene.PositionOf;
        (bool Works, string Text)[] keys =
        [
            (simulated && Model is not null, "Arrow keys: what the subject imagines"),
            (Protocol is not null, "Space: pause"),
            (Screens.HasWindow && Model is not null, "T: bar or cursor"),
            (Screens.HasWindow && !tracesOnly, "O: panel"),
            (Screens.HasWindow, "F: full screen"),
            (IsCheck, "Enter: done"),
            (true, "Esc: stop"),
        ];
        scene.Hint = string.Join("    ", keys.Where(key => key.Works).Select(key => key.Text));
        return scene;
    }

    private JsonObject Describe(ISignalSource source, int seed) =>
        new()
        {
            ["version"] = 1,
            ["software"] = $"bci {typeof(LiveRun).Assembly.GetName().Version?.ToString(3)}",
            ["source"] = source.Name,
            ["settings"] = JsonSerializer.SerializeToNode(Settings, SettingsJson.Default.RuntimeSettings),
            ["protocol"] = Protocol is null
                ? null
                : JsonSerializer.SerializeToNode(Protocol, SettingsJson.Default.Protocol),
            ["cueSeed"] = Protocol is null ? null : seed,
        };
}
