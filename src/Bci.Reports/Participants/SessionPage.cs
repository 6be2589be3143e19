using Bci.Formats.Bids;
using Bci.Reports.Drawing;
using Bci.Sessions.Blinding;
using Bci.Sessions.Participants;
using Bci.Sessions.Results;

namespace Bci.Reports.Participants;

/// <summary>What happened in one session, for the person's file.</summary>
internal static class SessionPage
{
    private const int MostWarnings = 30;

    public static HtmlReport Build(Participant participant, StoredSession session)
    {
        SessionRecord record = session.Record;
        StoredRun[] runs = [.. session.Paths.Runs()];
        double minutes = runs.Sum(run => run.Record.Seconds) / 60;
        var page = new HtmlReport(
            $"Participant {participant.Id}, session {session.Id}",
            $"{session.Start:yyyy-MM-dd HH:mm}, with {minutes:F1} minutes of signal. {StateText(record)}"
        );
        (string, string)[] facts = [.. ProgressText.ScoreHeaders.Zip(ProgressText.Cells(session.Score))];
        if (session.Score is { Interval: var (low, high) })
        {
            facts[1] = ($"Accuracy ({low:0%} to {high:0%})", $"{session.Accuracy:0%}");
        }

        page.Facts(facts);
        page.Warnings(Allocation.NotesOn(participant.DataSet.Root));
        page.Paragraph(ScoreNote(session));
        AddModels(page, participant, session);
        AddRhythms(page, record.Rhythms);
        page.Heading("Runs");
        page.Table(["Run", "Length", "Cued", .. ProgressText.ScoreHeaders[1..], "Notes"], runs.Select(Cells));
        AddSignal(page, record, runs);
        return page;
    }

    private static string StateText(SessionRecord record)
    {
        string resumed = record.Resumed switch
        {
            0 => "",
            1 => " It was taken up again once.",
            _ => $" It was taken up again {record.Resumed} times.",
        };
        return record.State switch
        {
            SessionState.Stopped => $"It was stopped before its last step.{resumed}",
            SessionState.Interrupted => $"It was cut off by a kill or a power cut.{resumed}",
            _ => resumed,
        };
    }

    private static string ScoreNote(StoredSession session) =>
        session.ScoredOn switch
        {
            "feedback" => "These figures are of the trials with feedback.",
            "check" => "There was no feedback. These figures are the last model's, on trials that it had not seen.",
            "calibration" => "There was no feedback. These figures are of the calibration's held-out trials.",
            _ => "No trial was scored.",
        };

    private static void AddModels(HtmlReport page, Participant participant, StoredSession session)
    {
        SessionRecord record = session.Record;
        StoredModel[] models = [.. participant.Models().Where(IsOfSession)];
        if (models.Length == 0)
        {
            return;
        }

        page.Heading("The model");
        if (record.ModelCheck is { } check)
        {
            page.Paragraph(check.Text);
        }

        page.Table(ProgressText.ModelHeaders, models.Select(ProgressText.Cells));

        bool IsOfSession(StoredModel model) =>
            model.Record.Session == session.Id || model.Id == record.Model || model.Id == record.ModelCheck?.Model;
    }

    private static void AddRhythms(HtmlReport page, Rhythms? rhythms)
    {
        page.Heading("The person's rhythms");
        if (rhythms is null)
        {
            page.Paragraph("They were not measured. That needs five trials of a class, and good signal at C3 and C4.");
            return;
        }

        List<string[]> rows = [];
        if (rhythms.ErdPercent is { } erd)
        {
            string meaning = "The change of 8 to 30 Hz power opposite the imagined hand. Lower is stronger.";
            rows.Add(["ERD", $"{erd.Value:F0}%", $"95% interval {erd.Low:F0}% to {erd.High:F0}%", meaning]);
        }

        if (rhythms.LateralityDb is { } side)
        {
            string meaning = "Above zero, power falls further opposite the hand than on its own side.";
            rows.Add(["Laterality", $"{side.Value:F1} dB", $"95% interval {side.Low:F1} to {side.High:F1}", meaning]);
        }

        if (rhythms.Separation is { } separation)
        {
            string meaning = "The distance between the classes, in standard deviations of single trials.";
            rows.Add(["Separation", $"{separation.Value:F2}", $"Noise can reach {separation.Noise:F2}", meaning]);
        }

        page.Paragraph($"From {rhythms.Trials} trials, without any model.");
        page.Table(["Measure", "Value", "Uncertainty", "Meaning"], rows);
    }

    private static void AddSignal(HtmlReport page, SessionRecord record, StoredRun[] runs)
    {
        page.Heading("The signal");
        if (record.SignalCheck is { } verdict)
        {
            page.Paragraph($"At the check: {verdict}");
        }

        string[] bad = [.. runs.SelectMany(run => BidsChannels.BadBeside(run.Path).Keys).Distinct()];
        page.Paragraph(
            bad.Length == 0 ? "No channel is marked as bad." : $"Marked as bad in a run: {string.Join(", ", bad)}."
        );
        if (runs.Max(run => run.Record.LatencyP99Ms) is { } latencyMs)
        {
            page.Paragraph($"In every whole run, 99% of the decisions took at most {latencyMs:F2} ms.");
        }

        page.Warnings(runs.SelectMany(run => run.Record.Warnings ?? []).Distinct().Take(MostWarnings));
    }

    private static string[] Cells(StoredRun run)
    {
        string stem = Path.GetFileName(BidsName.StemOf(run.Path)!);
        string name = $"{BidsName.TaskOf(stem)} {stem.Split("_run-").ElementAtOrDefault(1)}";
        List<string> notes = run.Record.WasCutOff ? ["cut off"] : [];
        if (run.Record.VoidTrials > 0)
        {
            notes.Add($"{run.Record.VoidTrials} void");
        }

        return
        [
            name,
            $"{run.Record.Seconds:F0} s",
            $"{run.TrialCount}",
            .. ProgressText.Cells(run.Record.Score)[1..],
            string.Join(", ", notes),
        ];
    }
}
