using Bci.Reports.Drawing;
using Bci.Sessions.Blinding;
using Bci.Sessions.Participants;
using Bci.Sessions.Results;

namespace Bci.Reports.Participants;

/// <summary>The page that answers "is this person learning, or only their model".</summary>
internal static class ProgressPage
{
    public static HtmlReport Build(Participant participant)
    {
        IReadOnlyList<ProgressDay> days = ProgressDay.Of(participant);
        string title = $"Progress of participant {participant.Id}";
        if (days.Count == 0)
        {
            return new HtmlReport(title, "No session has been recorded yet.");
        }

        IReadOnlyList<StoredModel> models = participant.Models();
        var page = new HtmlReport(title, $"From {days[0].Date} to {days[^1].Date}");
        Tally[] scores = [.. days.Select(day => day.Score).OfType<Tally>()];
        page.Facts(
            ("Sessions", $"{days.Count}"),
            ("First accuracy", ProgressText.Accuracy(scores.FirstOrDefault())),
            ("Latest accuracy", ProgressText.Accuracy(scores.LastOrDefault())),
            ("Current model", models.FirstOrDefault(model => model.IsCurrent)?.Id ?? "none")
        );
        page.Warnings(days.Select(day => day.Session.Problem).OfType<string>());
        page.Warnings(Allocation.NotesOn(participant.DataSet.Root));
        AddControl(page, days);
        AddPerson(page, days);
        page.Heading("By session");
        page.Paragraph(ProgressText.ScoredOnNote);
        page.Table(ProgressText.Headers, days.Select(ProgressText.Cells));
        if (models.Count > 0)
        {
            page.Heading("Models").Table(ProgressText.ModelHeaders, models.Select(ProgressText.Cells));
        }

        return page;
    }

    private static void AddControl(HtmlReport page, IReadOnlyList<ProgressDay> days)
    {
        page.Heading("The person and the model together");
        page.Paragraph(
            "These improve when either learns. A check tries the last model first. Whiskers are 95% intervals."
        );
        DayChart accuracy = new DayChart("Accuracy", "% of trials", days.Count)
            .Add(days.Select(day => Percent(day.Score)), "The day")
            .Add(days.Select(LastModelsScore), "Its check");
        DayChart hits = new DayChart("Commands", "% of trials", days.Count)
            .Add(days.Select(day => DayChart.Exact(100 * day.Score?.HitRate)), "Hits")
            .Add(days.Select(day => DayChart.Exact(100 * day.Score?.WrongRate)), "Wrong");
        DayChart rest = new DayChart("False activations", "Per minute of rest", days.Count).Add(
            days.Select(day => DayChart.Exact(day.Score?.FalseActivationsPerMinute))
        );
        DayChart time = new DayChart("Time to a command", "Seconds after the cue", days.Count).Add(
            days.Select(day => DayChart.Exact(day.Score?.SecondsToCommand))
        );
        Show(
            page,
            (accuracy, 100, "No trial was scored by a model that had learned from it."),
            (hits, 100, "The first command of each trial of a movement."),
            (rest, null, "Cued control gives none, since it is silent between trials."),
            (time, null, "The mean over the hits.")
        );
    }

    private static void AddPerson(HtmlReport page, IReadOnlyList<ProgressDay> days)
    {
        page.Heading("The person alone");
        page.Paragraph(
            "These come from the signal and the cues, and no model has a part in them. "
                + "If accuracy rises while they stay level, it is the model that has learned."
        );
        DayChart separation = new DayChart("Separation of the classes", "Standard deviations", days.Count)
            .AddLevel(days.Select(day => day.Rhythms?.Separation?.Noise))
            .Add(days.Select(day => DayChart.Exact(day.Rhythms?.Separation?.Value)));
        DayChart erd = new DayChart("Strength of the ERD", "% change of 8 to 30 Hz power", days.Count).Add(
            days.Select(day => day.Rhythms?.ErdPercent)
        );
        DayChart laterality = new DayChart("Laterality of the ERD", "dB", days.Count).Add(
            days.Select(day => day.Rhythms?.LateralityDb)
        );
        Show(
            page,
            (separation, null, "By mu and beta power at C3, Cz and C4. Noise can reach the dotted line."),
            (laterality, null, "Above zero, power falls further opposite the imagined hand."),
            (erd, null, "Opposite the imagined hand, against the second before the cue. Lower is stronger.")
        );
    }

    private static void Show(HtmlReport page, params (DayChart Chart, double? Top, string Caption)[] figures)
    {
        ILookup<bool, (DayChart Chart, double? Top, string Caption)> byEmpty = figures.ToLookup(one =>
            one.Chart.IsEmpty
        );
        page.Gallery(byEmpty[false].Select(one => (one.Chart.ToChart(one.Top), one.Caption)));
        if (byEmpty[true].Any())
        {
            string titles = string.Join("; ", byEmpty[true].Select(one => one.Chart.Title));
            page.Paragraph($"These recordings do not allow a measure of: {titles}.");
        }
    }

    private static Estimate? LastModelsScore(ProgressDay day) =>
        day.Session.Record.Feedback is null ? null : Percent(day.Session.Record.ModelCheck?.Score);

    private static Estimate? Percent(Tally? score) =>
        score is { Accuracy: { } accuracy, Interval: var (low, high) }
            ? new Estimate(100 * accuracy, 100 * low, 100 * high)
            : null;
}
