using Bci.Calibration;
using Bci.Formats;
using Bci.Sessions.Participants;

namespace Bci.Reports;

/// <summary>The pages of a data set, for every front end to hand to it.</summary>
internal sealed class ParticipantReports : IParticipantReports
{
    public void WriteCalibration(CalibrationResult result, IReadOnlyList<string> recordings, string path)
    {
        using var opened = new OpenRecordings();
        var report = new CalibrationReport(result, opened.Open(recordings), CancellationToken.None);
        report.Build(new FitContext(result.Description.Calibration!.Seed)).WriteTo(path);
    }
}
