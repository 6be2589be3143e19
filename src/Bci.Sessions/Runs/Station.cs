using Bci.Core;
using Bci.Core.Control;
using Bci.Formats;
using Bci.Runtime.Devices;
using Bci.Runtime.Sources;
using Bci.Sessions.Baseline;
using Bci.Sessions.Hosting;
using Bci.Sessions.Protocols;
using Bci.Sessions.Results;
using Bci.Sessions.Settings;

namespace Bci.Sessions.Runs;

/// <summary>The source and the outputs of a session, on which its runs take place one after another.</summary>
/// <remarks>Each run connects anew, so that the amplifier may rest in between.</remarks>
internal sealed class Station(RuntimeSettings settings, SessionHub hub) : IDisposable
{
    private readonly SessionOutputs _outputs = new(settings, settings.Source, hub.Warn, hub.Inform);
    private readonly OperatorChoices _choices = new() { Task = settings.Window.Task };
    private SourceConnection? _connection;

    public RuntimeSettings Settings => settings;

    public SessionHub Hub => hub;

    public IReadOnlyList<DeviceStatus> Devices => _outputs.Devices;

    public FeedbackTask Task => _choices.Task;

    /// <summary>Starts to look for the source of the next run, without waiting for it.</summary>
    public void BeginConnecting() => _connection ??= new SourceConnection(settings, hub.Options);

    /// <summary>The source of the next run.</summary>
    public ISignalSource Connect()
    {
        BeginConnecting();
        try
        {
            return _connection!.Wait(hub);
        }
        catch
        {
            // The next step looks for the source anew.
            Disconnect();
            throw;
        }
    }

    /// <summary>Closes the source, so that the next run opens the one that the settings name by then.</summary>
    public void Disconnect()
    {
        _connection?.Dispose();
        _connection = null;
    }

    /// <summary>The operator's tuning was for another model.</summary>
    public void ForgetTuning()
    {
        _choices.Tuning = null;
        _choices.Level = null;
    }

    public RunReport Run(RunPlan plan)
    {
        try
        {
            BeginConnecting();
            if (plan.Model is { } model)
            {
                _outputs.OpenFor(model.Description);
            }

            if (plan.Model is not null || plan.Protocol is not null || plan.Outside is not null)
            {
                _outputs.OpenEvents();
            }

            RunReport report = Run(plan, Connect());
            return plan.Protocol?.Baseline is null ? report : WithRhythm(report);
        }
        finally
        {
            if (_connection is { OutlastsRuns: false })
            {
                Disconnect();
            }
        }
    }

    public CheckResult Check(double? seconds) =>
        CheckResult.Of(Run(new RunPlan("Signal check") { IsCheck = true, Seconds = seconds }));

    public void Dispose()
    {
        Disconnect();
        _outputs.Dispose();
    }

    private RunReport Run(RunPlan plan, ISignalSource source)
    {
        Tuning tuning = _choices.Tuning ?? plan.Tuning.Over(settings.ToTuning());
        hub.ClearNotice();
        using var parts = new RunParts(plan, tuning, hub.IsArmed, source, settings, _outputs, hub);
        using var run = new LiveRun(plan, parts, _outputs, _choices, hub, settings.BudgetMs);
        hub.Say(
            $"{plan.Title}. {source.Name}: {source.Signal.Channels.Count} channels at "
                + $"{source.Signal.SampleRateHz:0.##} Hz."
        );
        string control = Protocol.Describe(parts.Tuning.Control, parts.Tuning.Limit);
        if (parts.IsBlinded)
        {
            hub.Say($"The run is blinded. Both arms have {control}, and no tuning of thresholds or timing.");
        }
        else if (plan.Model is not null && parts.Tuning != tuning)
        {
            hub.Say($"The protocol sets {control}, whatever the settings say.");
        }

        return run.Execute();
    }

    private RunReport WithRhythm(RunReport baseline)
    {
        if (baseline.Recording is not { } path)
        {
            return baseline;
        }

        try
        {
            using IRecording recording = Recordings.Open(path);
            return baseline with { Rhythm = OwnRhythm.Of(recording) };
        }
        catch (BadInputException failure)
        {
            hub.Warn($"The baseline gives no rhythm. {failure.Message}");
            return baseline;
        }
    }
}
