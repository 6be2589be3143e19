using System.Text.Json.Nodes;
using Bci.Core;
using Bci.Runtime.Quality;
using Bci.Sessions.Snapshots;

namespace Bci.Sessions.Results;

/// <summary>The verdict of a signal check.</summary>
/// <param name="Run">Null for a file.</param>
internal sealed record CheckResult(
    QualityReport Quality,
    SignalView View,
    SignalInfo Signal,
    IReadOnlyList<string> Warnings,
    RunReport? Run = null
)
{
    public const double DefaultSeconds = 5;
    private const double RateTolerance = 0.05;

    public bool IsOk => Quality.IsOk && StreamFault() is null;

    public string Verdict
    {
        get
        {
            if (StreamFault() is not { } fault)
            {
                return $"{Quality.Summary}.";
            }

            return $"{Quality.Summary}, {(Quality.IsOk ? "but" : "and")} {fault}.";
        }
    }

    private double MeasuredHz => Run?.Summary.MeasuredRateHz ?? double.NaN;

    private string[] Others =>
        [.. Signal.Channels.Where(channel => channel.Kind != ChannelKind.Eeg).Select(channel => channel.Name)];

    public static CheckResult Of(RunReport run)
    {
        if (run is { Quality: { } quality, SignalView: { } view })
        {
            return new CheckResult(quality, view, run.Signal, run.Summary.Warnings, run);
        }

        if (run.WasQuit)
        {
            throw new OperationCanceledException();
        }

        throw new DeviceException(
            $"Only {run.Seconds:F1} s of signal arrived, and a check needs a second. "
                + "Check that the amplifier is acquiring."
        );
    }

    public static CheckResult Of(IRecording recording, CancellationToken stop)
    {
        var history = new SignalHistory(recording.Signal);
        QualityReport quality = SignalCheck.Of(recording, history, stop);
        return new CheckResult(
            quality,
            SignalView.Of(quality, new Traces(history)),
            recording.Signal,
            recording.Warnings
        );
    }

    /// <summary>The check as a view shows it.</summary>
    public SessionSnapshot ToSnapshot(string title) =>
        new()
        {
            Kind = SceneKind.Check,
            Title = title,
            Signal = View with { Summary = Verdict },
            Status = new OperatorStatus { Signal = RateText() },
        };

    public JsonObject ToJson() =>
        new()
        {
            ["ok"] = IsOk,
            ["verdict"] = Verdict,
            ["rate"] = Signal.SampleRateHz,
            ["measuredRate"] = JsonValues.Number(MeasuredHz),
            ["channels"] = Quality.Channels.ToJson(ToJson),
            ["otherChannels"] = Others.ToJson(),
            ["warnings"] = Warnings.ToJson(),
        };

    public string ToText()
    {
        int width = Quality.Channels.Select(channel => channel.Name.Length).DefaultIfEmpty().Max();
        List<string> lines = [];

        // The bad channels come last, next to the verdict.
        foreach (ChannelQuality channel in Quality.Channels.OrderBy(channel => channel.Status != ChannelStatus.Ok))
        {
            lines.Add($"{channel.Name.PadRight(width)}  {channel.StatusName, -7}  {channel.Reason}");
        }

        if (Others.Length > 0)
        {
            lines.Add($"Not EEG, so not checked: {string.Join(", ", Others)}");
        }

        lines.Add($"Rate: {RateText()}");
        lines.Add(Verdict);
        return string.Join('\n', lines);
    }

    private static JsonObject ToJson(ChannelQuality channel) =>
        new()
        {
            ["name"] = channel.Name,
            ["status"] = channel.StatusName,
            ["reason"] = channel.Reason,
            ["rmsMicrovolts"] = JsonValues.Number(channel.RmsMicrovolts),
            ["mainsMicrovolts"] = JsonValues.Number(channel.MainsMicrovolts),
        };

    private string RateText()
    {
        string declared = $"{Signal.SampleRateHz:0.##} Hz";
        return double.IsNaN(MeasuredHz) ? declared : $"{declared} declared, {MeasuredHz:F1} Hz measured";
    }

    private string? StreamFault()
    {
        if (Math.Abs((MeasuredHz / Signal.SampleRateHz) - 1) > RateTolerance)
        {
            return $"the samples arrive at {MeasuredHz:F0} Hz instead of {Signal.SampleRateHz:0.##}";
        }

        return Run is { EndedFlowing: false } ? "the signal had stopped or was in doubt at the end" : null;
    }
}
