using Bci.Calibration;
using Bci.Formats;
using Bci.Formats.Files;
using Bci.Reports.Participants;
using Bci.Sessions.Participants;

namespace Bci.Reports;

/// <summary>The pages of a data set, for every front end to hand to it.</summary>
internal sealed class ParticipantReports : IParticipantReports
{
    /// <summary>Writes the study's page and its table, from the sessions' records alone.</summary>
    public static void WriteStudy(DataSet data, IReadOnlyList<ProgressDay> days)
    {
        Directory.CreateDirectory(data.Derivatives);
        AtomicFile.WriteText(data.StudyTablePath, ProgressDay.Table(days.Select(day => day.ToJson())));
        StudyProgressPage.Build(data, days).WriteTo(data.StudyPagePath);
    }

    public void WriteCalibration(CalibrationResult result, IReadOnlyList<string> recordings, string path)
    {
        using var opened = new OpenRecordings();
        var report = new CalibrationReport(result, opened.Open(recordings), CancellationToken.None);
        report.Build(new FitContext(result.Description.Calibration!.Seed)).WriteTo(path);
    }

    public void WriteSession(Participant participant, StoredSession session) =>
        SessionPage.Build(participant, session).WriteTo(session.Paths.Report);

    public void WriteProgress(Participant participant) =>
        ProgressPage.Build(participant).WriteTo(participant.ProgressPath);
}
