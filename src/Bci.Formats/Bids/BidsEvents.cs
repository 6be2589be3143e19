using System.Text.Json.Nodes;
using Bci.Core;
using Bci.Core.Scoring;
using Bci.Formats.Text;

namespace Bci.Formats.Bids;

/// <summary>A recording's events.tsv, and the JSON that explains its columns.</summary>
internal static class BidsEvents
{
    private static readonly string[] Columns = ["onset", "duration", "trial_type", "sample"];
    private static readonly string[] TrialColumns = ["response_time", "command", "outcome"];

    /// <summary>With its cues known, each phase gets its duration, and each trial its command and outcome.</summary>
    public static string Table(BidsRecording recording)
    {
        double rateHz = recording.Signal.SampleRateHz;
        Marker[] markers = [.. recording.Markers.OrderBy(marker => marker.Sample)];
        if (recording.Cues is not { } cues)
        {
            return BidsText.Table(Columns, markers.Select(marker => Row(marker, marker.DurationSamples, rateHz)));
        }

        List<RecordedTrial> trials = RecordedTrial.In(markers, cues, rateHz);
        Dictionary<Marker, RecordedTrial> trialOfCue = [];
        trials.ForEach(trial => trialOfCue.TryAdd(trial.Cue, trial));
        bool hasPhases = RestEndsTrials(trials) || markers.Any(IsBaseline);
        long[] durations = hasPhases
            ? Durations(markers, trialOfCue, recording.SampleCount)
            : Array.ConvertAll(markers, marker => marker.DurationSamples);
        List<string[]> rows = [];
        foreach ((int index, Marker marker) in markers.Index())
        {
            string[] trial = TrialCells(marker, trialOfCue.GetValueOrDefault(marker), rateHz);
            rows.Add([.. Row(marker, durations[index], rateHz), .. trial]);
        }

        return BidsText.Table([.. Columns, .. TrialColumns], rows);
    }

    public static JsonObject Legend() =>
        new()
        {
            ["trial_type"] = Described("The marker: a cue, a phase of the protocol, or after bci: an event of bci"),
            ["sample"] = Described("The onset in samples, counted from 0"),
            ["command"] = Described("At a cue, the first command that answered it; at a command, its class"),
            ["outcome"] = new JsonObject
            {
                ["Description"] = "At a cue, how its trial ended",
                ["Levels"] = new JsonObject
                {
                    ["hit"] = "The cued command came first, or the cursor reached the cued target",
                    ["wrong"] = "Another command came first, or the cursor reached another target",
                    ["timeout"] = "The time ran out",
                    ["quiet"] = "A rest trial passed without a command",
                    ["false"] = "A rest trial got a command",
                    ["spoiled"] = "Artifacts covered most of the trial",
                    ["void"] = "The trial does not count, because of a fault or because it was discarded",
                },
            },
        };

    private static JsonObject Described(string text) => new() { ["Description"] = text };

    private static bool IsBaseline(Marker marker) => marker.Label is MarkerLabels.EyesOpen or MarkerLabels.EyesClosed;

    /// <summary>False where rest is a kind of trial, as in some other programs, and so marks no end.</summary>
    private static bool RestEndsTrials(List<RecordedTrial> trials) =>
        trials.Count > 0 && trials.SkipLast(1).All(trial => trial.IsVoid || trial.EndSample is not null);

    /// <summary>
    /// Rest lasts through the cross until the next cue, since that is the rest on which false activations are counted.
    /// </summary>
    private static long[] Durations(Marker[] markers, Dictionary<Marker, RecordedTrial> trialOfCue, long sampleCount)
    {
        long[] durations = Array.ConvertAll(markers, marker => marker.DurationSamples);
        bool hasProtocol = markers.Any(marker => marker.Label == MarkerLabels.Fixation);
        long restEnd = sampleCount;
        long pauseEnd = sampleCount;
        for (int i = markers.Length - 1; i >= 0; i--)
        {
            Marker marker = markers[i];
            long end = marker.Sample;
            if (trialOfCue.TryGetValue(marker, out RecordedTrial? trial))
            {
                end = trial is { IsVoid: false, EndSample: { } rest } ? rest : end;
                restEnd = marker.Sample;
                pauseEnd = marker.Sample;
            }
            else if (marker.Label is MarkerLabels.Break or MarkerLabels.Pause || IsBaseline(marker))
            {
                end = pauseEnd;
                restEnd = marker.Sample;
                pauseEnd = marker.Sample;
            }
            else if (marker.Label is MarkerLabels.Rest or MarkerLabels.Fixation)
            {
                end = restEnd;
                pauseEnd = marker.Sample;
            }
            else if (marker.Label == MarkerLabels.PauseEnd)
            {
                pauseEnd = marker.Sample;
            }
            else if (!hasProtocol && !marker.Label.StartsWith(MarkerLabels.OwnPrefix, StringComparison.Ordinal))
            {
                // It may be another program's cue, so nobody knows how long the rest before it lasts.
                restEnd = 0;
            }

            if (durations[i] == 0)
            {
                durations[i] = Math.Max(0, end - marker.Sample);
            }
        }

        return durations;
    }

    private static string[] Row(Marker marker, long durationSamples, double rateHz) =>
        [
            Numbers.Format(marker.Sample / rateHz),
            Numbers.Format(durationSamples / rateHz),
            BidsText.Cell(marker.Label),
            Numbers.Format(marker.Sample),
        ];

    private static string[] TrialCells(Marker marker, RecordedTrial? trial, double rateHz)
    {
        if (trial is null)
        {
            return [BidsText.Missing, CommandCell(marker), BidsText.Missing];
        }

        string outcome = BidsText.Cell(trial.IsVoid ? "void" : trial.Outcome ?? "");
        if (trial.Command is not { } command)
        {
            return [BidsText.Missing, BidsText.Missing, outcome];
        }

        return [Numbers.Format((command.Sample + 1 - marker.Sample) / rateHz), CommandCell(command), outcome];
    }

    private static string CommandCell(Marker marker) =>
        marker.Label.StartsWith(RecordedTrial.CommandPrefix, StringComparison.Ordinal)
            ? BidsText.Cell(marker.Label[RecordedTrial.CommandPrefix.Length..])
            : BidsText.Missing;
}
