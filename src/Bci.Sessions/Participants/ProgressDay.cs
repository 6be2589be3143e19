using System.Globalization;
using System.Text.Json.Nodes;
using Bci.Formats.Bids;
using Bci.Formats.Text;
using Bci.Sessions.Results;

namespace Bci.Sessions.Participants;

/// <summary>One session as a row of a participant's progress, or of the study's table.</summary>
/// <param name="Number">Its place among the participant's sessions, from 1.</param>
/// <param name="Day">The days since their first session.</param>
internal sealed record ProgressDay(StoredSession Session, int Number, int Day)
{
    private static readonly (string Name, Func<ProgressDay, JsonNode?> Value)[] Columns =
    [
        ("participant_id", day => $"sub-{day.Session.Paths.Participant}"),
        ("session_id", day => $"ses-{day.Session.Id}"),
        ("date", day => day.Date),
        ("day", day => day.Day),
        ("state", day => day.State),
        ("scored_on", day => day.Session.ScoredOn),
        ("trials", day => day.Score?.Trials),
        ("accuracy", day => Rounded(day.Score?.Accuracy)),
        ("accuracy_low", day => Rounded(day.Score?.Interval?.Low)),
        ("accuracy_high", day => Rounded(day.Score?.Interval?.High)),
        ("hit_rate", day => Rounded(day.Score?.HitRate)),
        ("wrong_rate", day => Rounded(day.Score?.WrongRate)),
        ("false_activations_per_minute", day => Rounded(day.Score?.FalseActivationsPerMinute)),
        ("seconds_to_command", day => Rounded(day.Score?.SecondsToCommand)),
        ("last_model_accuracy", day => Rounded(day.Session.Record.ModelCheck?.Score?.Accuracy)),
        ("model_step", day => day.ModelStepName),
        ("model", day => day.Session.Record.Model),
        ("rhythm_trials", day => day.Rhythms?.Trials),
        ("erd_percent", day => Rounded(day.Rhythms?.ErdPercent?.Value)),
        ("erd_low", day => Rounded(day.Rhythms?.ErdPercent?.Low)),
        ("erd_high", day => Rounded(day.Rhythms?.ErdPercent?.High)),
        ("laterality_db", day => Rounded(day.Rhythms?.LateralityDb?.Value)),
        ("laterality_low", day => Rounded(day.Rhythms?.LateralityDb?.Low)),
        ("laterality_high", day => Rounded(day.Rhythms?.LateralityDb?.High)),
        ("separation", day => Rounded(day.Rhythms?.Separation?.Value)),
        ("separation_noise", day => Rounded(day.Rhythms?.Separation?.Noise)),
    ];

    public Tally? Score => Session.Score;

    public Rhythms? Rhythms => Session.Record.Rhythms;

    public string Date => Session.Start.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture);

    public string State => Session.State.ToString().ToLowerInvariant();

    /// <summary>What the day did about the model; null if it neither tried nor made one.</summary>
    public string? ModelStepName =>
        Session.Record switch
        {
            { ModelCheck.Step: ModelStep.GoOn } => "kept",
            { ModelCheck.Step: ModelStep.Refine } => "refined",
            { ModelCheck: not null } => "recalibrated",
            { Calibration: not null } => "calibrated",
            _ => null,
        };

    public static IReadOnlyList<ProgressDay> Of(Participant participant)
    {
        IReadOnlyList<StoredSession> sessions = participant.Sessions();
        return [.. sessions.Select((session, index) => new ProgressDay(session, index + 1, DaysTo(session)))];

        int DaysTo(StoredSession session) => (session.Start.Date - sessions[0].Start.Date).Days;
    }

    /// <summary>Tab-separated, with n/a for what was not measured.</summary>
    /// <param name="leftOut">The names of columns.</param>
    public static string Table(IEnumerable<JsonObject> rows, params string[] leftOut)
    {
        string[] names = [.. Columns.Select(column => column.Name).Except(leftOut)];
        return BidsText.Table(names, rows.Select(Cells));

        string[] Cells(JsonObject row) => Array.ConvertAll(names, name => Cell(row[name]));
    }

    /// <summary>Its keys are the columns of <see cref="Table"/>.</summary>
    public JsonObject ToJson() => new(Columns.Select(column => KeyValuePair.Create(column.Name, column.Value(this))));

    private static string Cell(JsonNode? value) =>
        value is JsonValue number && number.TryGetValue(out double figure)
            ? Numbers.Format(figure)
            : BidsText.Cell(value?.ToString() ?? "");

    private static JsonNode? Rounded(double? value) =>
        JsonValues.Number(value is { } figure ? Math.Round(figure, 4) : null);
}
