using System.Text.Json.Nodes;
using Bci.Core;
using Bci.Runtime.Pipeline;
using Bci.Runtime.Quality;
using Bci.Sessions.Baseline;
using Bci.Sessions.Snapshots;
using static Bci.Sessions.Results.JsonValues;

namespace Bci.Sessions.Results;

/// <summary>The summary of a run or a replay, for people and as JSON.</summary>
/// <param name="Delays">Null if nothing was decoded.</param>
internal sealed record RunReport(RunSummary Summary, SignalInfo Signal, double BudgetMs, DecoderDelays? Delays)
{
    /// <summary>From the hand-over of a decision to the first frame that showed it, as a screen measured it.</summary>
    public LatencySummary? DisplayMs { get; init; }

    public string? Recording { get; init; }

    /// <summary>Null without a protocol.</summary>
    public int? CompletedTrials { get; init; }

    public int VoidTrials { get; init; }

    /// <summary>Null unless the run had a model and trials.</summary>
    public RunScore? Score { get; init; }

    public bool HadCursor { get; init; }

    /// <summary>Such as "cued"; null if it is not known.</summary>
    public string? Control { get; init; }

    /// <summary>If so, its commands and scores are those that were shown, in either arm.</summary>
    public bool IsBlinded { get; init; }

    /// <summary>Where a difficulty that followed the person has ended.</summary>
    public int? Level { get; init; }

    /// <summary>Null unless the run was a rest baseline.</summary>
    public OwnRhythm? Rhythm { get; init; }

    public QualityReport? Quality { get; init; }

    /// <summary>The quality with the last seconds of signal, for a picture.</summary>
    public SignalView? SignalView { get; init; }

    /// <summary>Whether the operator or a signal ended the run.</summary>
    public bool WasQuit { get; init; }

    public bool EndedFlowing { get; init; } = true;

    /// <summary>Whether the text breaks the latency down, as the JSON always does.</summary>
    public bool ShowsSteps { get; init; }

    public double Seconds => Summary.Samples / Signal.SampleRateHz;

    /// <summary>Judged by the 99th percentile, so that one late wake-up fails no script.</summary>
    public bool MissesBudget => Summary.LatencyMs.P99 > BudgetMs;

    public string Verdict =>
        $"The budget of {BudgetMs} ms is {(MissesBudget ? "missed" : "met")}: "
        + $"the 99th percentile of the latency is {Summary.LatencyMs.P99:F3} ms.";

    public string ScoreText
    {
        get
        {
            string score = Score?.Summary() is { Length: > 0 } summary ? summary : $"{CompletedTrials} trials done";
            score += Level is { } level ? $"; level {level}" : "";
            score += IsBlinded ? "; as shown in a blinded run" : "";
            return VoidTrials > 0 ? $"{score}; {VoidTrials} void" : score;
        }
    }

    /// <exception cref="DeviceException">Data was lost on the way out, or none came in.</exception>
    public void RequireWhole()
    {
        if (Summary.Failure is { } failure)
        {
            throw new DeviceException(failure);
        }

        if (Summary.Samples == 0 && !WasQuit)
        {
            throw new DeviceException(
                "The source is there, but not one sample arrived. Check that the amplifier is acquiring."
            );
        }
    }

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
            AddDecoding(json, delays);
        }

        if (CompletedTrials is not null || Score is not null)
        {
            json["trials"] = Score?.Trials ?? CompletedTrials;
            json["voidTrials"] = VoidTrials;
        }

        if (Score is { } score)
        {
            json["accuracy"] = Number(score.Accuracy);
            json["windowAccuracy"] = Number(score.WindowAccuracy);
            json["hits"] = HadCursor ? score.OnTarget : null;
            json["hitRate"] = Number((double)score.Count(OutcomeKind.Hit) / score.ImageryTrials);
            json["wrongCommandRate"] = Number((double)score.Count(OutcomeKind.Wrong) / score.ImageryTrials);
            json["restTrialCommandRate"] = Number((double)score.Count(OutcomeKind.FalseCommand) / score.RestTrials);
        }

        if (Level is not null)
        {
            json["level"] = Level;
        }

        if (IsBlinded)
        {
            json["blinded"] = true;
        }

        if (Rhythm is not null)
        {
            json["rhythm"] = Rhythm.ToJson();
        }

        json["recording"] = Recording;
        json["recordingContinuedIn"] = Summary.RecordingContinuedIn.ToJson();
        json["warnings"] = Summary.Warnings.ToJson();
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

    private static string Text(LatencySummary ms) => $"p50 {ms.P50:F3} ms, p99 {ms.P99:F3} ms, max {ms.Max:F3} ms";

    private void AddDecoding(JsonObject json, DecoderDelays delays)
    {
        JsonObject steps = [];
        foreach ((string name, LatencySummary ms) in Summary.StepsMs)
        {
            steps[name] = Percentiles(ms);
        }

        json["decisions"] = Summary.Decisions;
        json["commands"] = Summary.Commands;
        if (Control is not null)
        {
            json["control"] = Control;
        }

        json["latencyMs"] = Percentiles(Summary.LatencyMs);
        json["stepsMs"] = steps;
        json["budgetMs"] = BudgetMs;
        json["deadlineMisses"] = Summary.DeadlineMisses;
        json["droppedSamples"] = Summary.DroppedSamples;
        json["allocatedBytesPerHop"] = Summary.AllocatedBytesPerHop;
        json["garbageCollections"] = new JsonObject
        {
            ["count"] = Summary.GarbageCollections,
            ["pauseMs"] = Summary.GarbagePauseMs,
        };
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

    private List<(string Label, string Text)> Lines()
    {
        string shape = $"{Signal.Channels.Count} channels at {Signal.SampleRateHz:0.##} Hz";
        List<(string, string)> lines =
        [
            ("Signal", $"{Seconds:F1} s, {shape}; {Summary.Markers} markers, {Summary.Gaps} gaps"),
        ];
        if (Delays is { } delays)
        {
            string skipped = $"{Summary.DroppedSamples} samples skipped";
            lines.Add(("Decisions", $"{Summary.Decisions}, giving {Summary.Commands} commands; {skipped}"));
            if (!double.IsNaN(Summary.LatencyMs.Max))
            {
                lines.AddRange(LatencyLines(delays));
            }
        }

        if (CompletedTrials is not null || Score is not null)
        {
            lines.Add((Score is { Trials: > 0 } ? "Score" : "Cues", ScoreText));
        }

        lines.AddRange(Rhythm?.Lines() ?? []);
        if (Recording is not null)
        {
            lines.Add(("Recording", string.Join(", then ", Summary.RecordingContinuedIn.Prepend(Recording))));
        }

        return lines;
    }

    private IEnumerable<(string Label, string Text)> LatencyLines(DecoderDelays delays)
    {
        yield return (
            "Latency",
            $"{Text(Summary.LatencyMs)}; {Summary.DeadlineMisses} over the budget of {BudgetMs} ms"
        );
        foreach ((string name, LatencySummary ms) in ShowsSteps ? Summary.StepsMs : [])
        {
            yield return ("", $"  {name, -11}{Text(ms)}");
        }

        List<string> parts = double.IsNaN(Summary.TransportMs) ? [] : [$"transport {Summary.TransportMs:F1} ms"];
        parts.Add($"filters {delays.FilterMs:F0} ms");
        parts.Add($"half the window {delays.HalfWindowMs:F0} ms");
        parts.Add($"smoothing {delays.SmoothingMs:F0} ms");
        if (DisplayMs is { } display)
        {
            parts.Add($"display {display.P50:F1} ms (p99 {display.P99:F1})");
        }

        yield return ("Delays", string.Join(", ", parts));
        string allocated = $"{Summary.AllocatedBytesPerHop:0.#} bytes allocated per hop";
        yield return ("Decoder", $"{Summary.RealTimeFactor:F0} times real time, {allocated}");
    }
}
