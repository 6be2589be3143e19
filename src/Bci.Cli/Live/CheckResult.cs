using System.Text.Json.Nodes;
using Bci.Core;
using Bci.Runtime.Quality;
using Bci.Sessions.Results;

namespace Bci.Cli.Live;

/// <summary>The verdict of a signal check.</summary>
/// <param name="Run">Null for a file.</param>
internal sealed record CheckResult(
    QualityReport Quality,
    SignalInfo Signal,
    IReadOnlyList<string> Warnings,
    RunReport? Run = null
)
{
    public const double DefaultSeconds = 5;

    private const double RateTolerance = 0.05;

    public bool IsOk => Quality.IsOk && StreamFault is null;

    public string Verdict =>
        $"{Quality.Summary}{(StreamFault is { } fault ? $"{(Quality.IsOk ? ", but" : ", and")} {fault}" : "")}.";

    private double MeasuredHz => Run?.Summary.MeasuredRateHz ?? double.NaN;

    private string? StreamFault =>
        Math.Abs((MeasuredHz / Signal.SampleRateHz) - 1) > RateTolerance
            ? $"the samples arrive at {MeasuredHz:F0} Hz instead of {Signal.SampleRateHz:0.##}"
        : Run is { EndedFlowing: false } ? "the signal had stopped or was in doubt at the end"
        : null;

    public static CheckResult Of(RunReport run) =>
        run.Quality is { } quality ? new CheckResult(quality, run.Signal, run.Summary.Warnings, run)
        : run.WasQuit ? throw new OperationCanceledException()
        : throw new DeviceException(
            $"Only {run.Seconds:F1} s of signal arrived, and a check needs a second. Check that the amplifier is acquiring."
        );

    public JsonObject ToJson() =>
        new()
        {
            ["ok"] = IsOk,
            ["verdict"] = Verdict,
            ["rate"] = Signal.SampleRateHz,
            ["measuredRate"] = JsonValues.Number(MeasuredHz),
            ["channels"] = Quality.Channels.ToJson(channel => new JsonObject
            {
                ["name"] = channel.Name,
                ["status"] = channel.StatusName,
                ["reason"] = channel.Reason,
                ["rmsMicrovolts"] = JsonValues.Number(channel.RmsMicrovolts),
                ["mainsMicrovolts"] = JsonValues.Number(channel.MainsMicrovolts),
            }),
            ["otherChannels"] = Others().ToJson(),
            ["warnings"] = Warnings.ToJson(),
        };

    public string ToText()
    {
        int width = Quality.Channels.Select(channel => channel.Name.Length).DefaultIfEmpty().Max();
        return string.Join(
            '\n',
            [
                .. Quality
                    .Channels.OrderBy(channel => channel.Status != ChannelStatus.Ok)
                    .Select(channel => $"{channel.Name.PadRight(width)}  {channel.StatusName, -7}  {channel.Reason}"),
                .. Others().Any() ? [$"Not EEG, so not checked: {string.Join(", ", Others())}"] : Array.Empty<string>(),
                $"Rate: {Signal.SampleRateHz:0.##} Hz{(double.IsNaN(MeasuredHz) ? "" : $" declared, {MeasuredHz:F1} Hz measured")}",
                Verdict,
            ]
        );
    }

    private IEnumerable<string> Others() =>
        Signal.Channels.Where(channel => channel.Kind != ChannelKind.Eeg).Select(channel => channel.Name);
}
