using Bci.Sessions.Results;

namespace Bci.Sessions.Participants;

/// <summary>A day's figures as the cells of a table for people, the same on a page and in a terminal.</summary>
internal static class ProgressText
{
    public const string ScoredOnNote =
        "A day is scored on its trials with feedback. Without any, it is scored on the check of the last model, "
        + "or else on the held-out trials of its calibration.";

    private const string None = "–";

    public static string[] ScoreHeaders => ["Trials", "Accuracy (95%)", "Hits", "False/min", "Time to command"];

    public static string[] RhythmHeaders => ["ERD", "Laterality", "Separation"];

    public static string[] Headers => ["Session", "Date", "Model", "Scored on", .. ScoreHeaders, .. RhythmHeaders];

    public static string[] ModelHeaders => ["Model", "Date", "Session", "Origin", "Classes", "Made from", "Verdict"];

    public static string[] Cells(StoredModel model)
    {
        ModelRecord record = model.Record;
        IEnumerable<string> entities = record.Recordings.SelectMany(path => Path.GetFileName(path).Split('_'));
        string[] sessions =
        [
            .. entities.Where(entity => entity.StartsWith("ses-", StringComparison.Ordinal)).Distinct(),
        ];
        string recordings = record.Recordings.Count == 1 ? "1 run" : $"{record.Recordings.Count} runs";
        string usable = model.Verdict?.Usable == true ? "usable" : "not usable";
        return
        [
            model.IsCurrent ? $"{model.Id} (current)" : model.Id,
            $"{record.Created:yyyy-MM-dd}",
            record.Session,
            record.Origin.ToString().ToLowerInvariant(),
            string.Join(", ", record.Classes),
            sessions.Length > 0 ? $"{recordings} of {string.Join(", ", sessions)}" : recordings,
            model.Verdict is { } verdict ? $"{verdict.Accuracy:0%} of {verdict.Trials} trials, {usable}" : None,
        ];
    }

    public static string[] Cells(ProgressDay day)
    {
        string session =
            day.Session.State == SessionState.Finished ? day.Session.Id : $"{day.Session.Id} ({day.State})";
        string model = $"{day.Session.Record.Model} {day.ModelStepName}".Trim();
        return
        [
            session,
            day.Date,
            model.Length > 0 ? model : None,
            day.Session.ScoredOn ?? None,
            .. Cells(day.Score),
            .. Cells(day.Rhythms),
        ];
    }

    public static string[] Cells(Tally? score) =>
        [
            score is null ? None : $"{score.Trials}",
            Accuracy(score),
            score?.HitRate is { } hits ? $"{hits:0%}" : None,
            score?.FalseActivationsPerMinute is { } rate ? $"{rate:F1}" : None,
            score?.SecondsToCommand is { } seconds ? $"{seconds:F1} s" : None,
        ];

    public static string[] Cells(Rhythms? rhythms) =>
        [
            rhythms?.ErdPercent is { } erd ? $"{erd.Value:F0}%" : None,
            rhythms?.LateralityDb is { } laterality ? $"{laterality.Value:F1} dB" : None,
            rhythms?.Separation is { } separation ? $"{separation.Value:F2}" : None,
        ];

    public static string Accuracy(Tally? score) =>
        score?.Interval is var (low, high) ? $"{score.Accuracy:0%} ({100 * low:F0}–{100 * high:F0})" : None;
}
