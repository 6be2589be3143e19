using Bci.Reports.Drawing;
using Bci.Sessions.Blinding;
using Bci.Sessions.Participants;
using Bci.Sessions.Results;

namespace Bci.Reports.Participants;

/// <summary>Every session of every participant of a data set.</summary>
internal static class StudyProgressPage
{
    public static HtmlReport Build(DataSet data, IReadOnlyList<ProgressDay> days)
    {
        ProgressDay[][] people = [.. days.GroupBy(day => day.Session.Paths.Participant, (_, own) => own.ToArray())];
        var page = new HtmlReport(
            $"Progress of the study {Path.GetFileName(data.Root)}",
            $"Participants: {people.Length}. Sessions: {days.Count}."
        );
        if (days.Count == 0)
        {
            return page;
        }

        page.Warnings(days.Select(day => day.Session.Problem).OfType<string>());
        page.Warnings(Allocation.NotesOn(data.Root));
        DayChart accuracy = Everyone(people, "Accuracy", "% of trials", day => 100 * day.Score?.Accuracy);
        DayChart separation = Everyone(people, "Separation of the classes", "Standard deviations", day =>
            day.Rhythms?.Separation?.Value
        );
        page.Gallery(
            (accuracy.ToChart(top: 100), "The person and the model together. Each grey line is one person."),
            (separation.ToChart(), "The person alone: no model has a part in it.")
        );
        page.Paragraph($"Blue is the mean of those who have had that many sessions. {ProgressText.ScoredOnNote}");
        page.Table(["Participant", .. ProgressText.Headers], days.Select(Cells));
        return page;
    }

    private static string[] Cells(ProgressDay day) => [day.Session.Paths.Participant, .. ProgressText.Cells(day)];

    private static DayChart Everyone(
        ProgressDay[][] people,
        string title,
        string unit,
        Func<ProgressDay, double?> figure
    )
    {
        int sessions = people.Max(own => own.Length);
        var chart = new DayChart(title, unit, sessions);
        foreach (ProgressDay[] own in people)
        {
            chart.AddFaint(own.Select(figure));
        }

        return chart.Add(Enumerable.Range(0, sessions).Select(MeanAt));

        Estimate? MeanAt(int index) =>
            DayChart.Exact(people.Where(own => own.Length > index).Average(own => figure(own[index])));
    }
}
