using System.Text.Json.Nodes;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Runtime.Pipeline;
using Bci.Runtime.Protocols;
using Bci.Runtime.Quality;
using Bci.Runtime.Sessions;
using Bci.Sessions.Results;
using static Bci.Sessions.Results.JsonValues;

namespace Bci.Cli.Live;

/// <summary>The summary of a run or a replay, for people and as JSON.</summary>
/// <param name="Delays">Null if nothing was decoded.</param>
internal sealed record RunReport(RunSummary Summary, SignalInfo Signal, double BudgetMs, DecoderDelays? Delays)
{
    public LatencySummary? DisplayMs { get; init; }

    public string? Recording { get; init; }

    public CueSequence? Cues { get; init; }

    public RunScore? Score { get; init; }

    public bool ShowsHits { get; init; }

    public QualityReport? Quality { get; init; }

    /// <summary>Whether the operator or a signal ended the run.</summary>
    public bool WasQuit { get; init; }

    public bool EndedFlowing { get; init; } = true;

    public double Seconds => Summary.Samples / Signal.SampleRateHz;

    /// <summary>Judged by the 99th percentile, so that one late wake-up fails no script.</summary>
    public bool MissesBudget => Summary.LatencyMs.P99 > BudgetMs;

    public string Verdict =>
        $"The budget of {BudgetMs} ms is {(MissesBudget ? "missed" : "met")}: the 99th percentile of the latency is {Summary.LatencyMs.P99:F3} ms.";

    /// <summary>Whether the text breaks the latency down, as the JSON always does.</summary>
    public bool ShowsSteps { get; init; }

    public string ScoreText =>
        (
            Score is { Trials: > 0 }
                ? $"{Score.Right} of {Score.Trials} trials right ({Score.Card.Accuracy:0%}){(ShowsHits ? $", {Score.Hits} on target" : "")}"
                : $"{Cues?.Completed} trials done"
        ) + (Cues?.VoidTrials > 0 ? $", {Cues.VoidTrials} void" : "");

    /// <summary>Prints the summary, and then fails if data was lost on the way out or none came in.</summary>
    public ExitStatus Print(Invocation call, string preface = "", params (string Key, JsonNode? Value)[] extra)
    {
        JsonObject json = ToJson();
        Array.ForEach(extra, field => json[field.Key] = field.Value);
        call.Print(json, preface + ToText());
        return RequireWhole();
    }

    public ExitStatus RequireWhole() =>
        Summary.Failure is { } failure ? throw new DeviceException(failure)
        : Summary.Samples == 0 && !WasQuit
            ? throw new DeviceException(
                "The source is there, but not one sample arrived. Check that the amplifier is acquiring."
            )
        : ExitStatus.Done;

    public JsonObject ToJson()
    {
        JsonObject json = new()
        {
            ["samples"] = Summary.Samples,
            ["seconds"] = Seconds,
            ["markers"] = Summary.Markers,
            ["gaps"] = Summary.Gaps,
            ["measuredRate"] = Number(Summary.MeasuredRateHz),
        };
        if (Delays is { } delays)
        {
            json["decisions"] = Summary.Decisions;
            json["commands"] = Summary.Commands;
            json["latencyMs"] = Percentiles(Summary.LatencyMs);
            json["stepsMs"] = new JsonObject(
                Summary.StepsMs.Select(step => KeyValuePair.Create(step.Name, (JsonNode?)Percentiles(step.Ms)))
            );
            json["budgetMs"] = BudgetMs;
            json["deadlineMisses"] = Summary.DeadlineMisses;
            json["droppedSamples"] = Summary.DroppedSamples;
            json["allocatedBytesPerHop"] = Summary.AllocatedBytesPerHop;
            json["realTimeFactor"] = Number(Summary.RealTimeFactor);
            json["delaysMs"] = new JsonObject
            {
                ["transport"] = Number(Summary.TransportMs),
                ["filters"] = delays.FilterMs,
                ["halfWindow"] = delays.HalfWindowMs,
                ["smoothing"] = delays.SmoothingMs,
                ["display"] = DisplayMs is { } display ? Percentiles(display) : null,
            };
        }

        if (Cues is not null)
        {
            (json["trials"], json["voidTrials"]) = (Score?.Trials ?? Cues.Completed, Cues.VoidTrials);
        }

        if (Score is not null)
        {
            (json["accuracy"], json["windowAccuracy"], json["hits"]) = (
                Number(Score.Card.Accuracy),
                Number(Score.Card.WindowAccuracy),
                ShowsHits ? Score.Hits : null
            );
        }

        (json["recording"], json["warnings"]) = (Recording, Summary.Warnings.ToJson());
        return json;
    }

    public string ToText() => string.Join('\n', Lines().Select(line => $"{line.Label, -11}{line.Text}"));

    private static JsonObject Percentiles(LatencySummary ms) =>
        new()
        {
            ["p50"] = Number(ms.P50),
            ["p99"] = Number(ms.P99),
            ["max"] = Number(ms.Max),
        };

    private IEnumerable<(string Label, string Text)> Lines()
    {
        yield return (
            "Signal",
            $"{Seconds:F1} s, {Signal.Channels.Count} channels at {Signal.SampleRateHz:0.##} Hz; {Summary.Markers} markers, {Summary.Gaps} gaps"
        );
        if (Delays is { } delays)
        {
            LatencySummary latency = Summary.LatencyMs;
            yield return (
                "Decisions",
                $"{Summary.Decisions}, giving {Summary.Commands} commands; {Summary.DroppedSamples} samples skipped"
            );
            if (!double.IsNaN(latency.Max))
            {
                yield return (
                    "Latency",
                    $"p50 {latency.P50:F3} ms, p99 {latency.P99:F3} ms, max {latency.Max:F3} ms; {Summary.DeadlineMisses} over the budget of {BudgetMs} ms"
                );
                foreach ((string name, LatencySummary ms) in ShowsSteps ? Summary.StepsMs : [])
                {
                    yield return ("", $"  {name, -11}p50 {ms.P50:F3} ms, p99 {ms.P99:F3} ms, max {ms.Max:F3} ms");
                }

                yield return (
                    "Delays",
                    (double.IsNaN(Summary.TransportMs) ? "" : $"transport {Summary.TransportMs:F1} ms, ")
                        + $"filters {delays.FilterMs:F0} ms, half the window {delays.HalfWindowMs:F0} ms, smoothing {delays.SmoothingMs:F0} ms"
                        + (DisplayMs is { } display ? $", display {display.P50:F1} ms (p99 {display.P99:F1})" : "")
                );
                yield return (
                    "Decoder",
                    $"{Summary.RealTimeFactor:F0} times real time, {Summary.AllocatedBytesPerHop:0.#} bytes allocated per hop"
                );
            }
        }

        if (Cues is not null)
        {
            yield return (Score is { Trials: > 0 } ? "Score" : "Cues", ScoreText);
        }

        if (Recording is not null)
        {
            yield return ("Recording", Recording);
        }
    }
}
