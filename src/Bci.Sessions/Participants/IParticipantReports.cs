using Bci.Calibration;

namespace Bci.Sessions.Participants;

/// <summary>Writes the pages of a data set. A front end hands it in, since pages are drawn a layer above.</summary>
internal interface IParticipantReports
{
    /// <param name="recordings">The paths of those that the model was made from.</param>
    void WriteCalibration(CalibrationResult result, IReadOnlyList<string> recordings, string path);

    /// <summary>To <see cref="SessionPaths.Report"/>.</summary>
    void WriteSession(Participant participant, StoredSession session);

    /// <summary>To <see cref="Participant.ProgressPath"/>.</summary>
    void WriteProgress(Participant participant);
}
