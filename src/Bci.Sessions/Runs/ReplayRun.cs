using Bci.Core;
using Bci.Core.Control;
using Bci.Formats.Files;
using Bci.Runtime;
using Bci.Runtime.Outputs;
using Bci.Runtime.Pipeline;
using Bci.Runtime.Sources;
using Bci.Sessions.Results;
using Bci.Sessions.Settings;

namespace Bci.Sessions.Runs;

/// <summary>Runs a recording through the live threads and outputs, with nobody to show it to.</summary>
internal sealed class ReplayRun(RuntimeSettings settings, Model model, Action<string> warn)
{
    private const int ProgressMs = 200;

    /// <summary>What this leaves open is as it was in the live run.</summary>
    public Tuning Tuning { get; init; } = Tuning.None;

    /// <summary>The log appears only if the replay is whole.</summary>
    public string? DecisionsPath { get; init; }

    /// <summary>A further output.</summary>
    public IDecisionOutput? Observer { get; init; }

    public RunReport Execute(
        ISignalSource source,
        IRecording recording,
        IProgress<double> progress,
        CancellationToken stop
    )
    {
        // Of the lab's settings only the times apply: a replay is cued only if it is told so, or the live run was.
        Tuning tuning = Tuning.Over(settings.ToTuning() with { Control = null, Limit = null });
        using var outputs = new SessionOutputs(settings, source.Name, warn);
        outputs.OpenFor(model.Description);
        using AtomicFile? logFile = DecisionsPath is null ? null : new AtomicFile(DecisionsPath);
        using DecisionLog? log = logFile is null
            ? null
            : new DecisionLog(logFile.Path, model.Description.ClassNames(), logFile.Stream);
        PipelineOptions options = outputs.Options(decodes: true, log, Observer);
        using var pipeline = LivePipeline.Start(source, model, options, new RunSetup { Tuning = tuning });
        while (!pipeline.WaitForEnd(ProgressMs, stop))
        {
            progress.Report(pipeline.SampleCount / (double)recording.SampleCount);
        }

        RunSummary summary = pipeline.Stop();
        if (summary.Failure is null)
        {
            log?.Dispose();
            logFile?.Commit();
        }

        List<string> warnings = [.. recording.Warnings, .. summary.Warnings];
        if (Tuner.TimingWarning(tuning, model.Description) is { } timing)
        {
            warn(timing);
            warnings.Add(timing);
        }

        return new RunReport(summary with { Warnings = warnings }, source.Signal, settings.BudgetMs, pipeline.Delays)
        {
            WasQuit = true,
            ShowsSteps = true,
        };
    }
}
