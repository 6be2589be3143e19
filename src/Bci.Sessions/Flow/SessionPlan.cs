using System.Text.Json.Nodes;
using Bci.Core.Control;
using Bci.Sessions.Participants;
using Bci.Sessions.Protocols;

namespace Bci.Sessions.Flow;

/// <summary>What a whole session is to do. Its files go to a folder of their own, or to a participant.</summary>
internal sealed record SessionPlan
{
    public SessionPlan(SessionFolder folder, CalibrationPlan calibration, Protocol feedback)
    {
        Folder = folder;
        Calibration = calibration;
        Feedback = feedback;
    }

    /// <param name="participant">The caller disposes it, which ends the session and writes its report.</param>
    public SessionPlan(ParticipantSession participant, CalibrationPlan calibration, Protocol feedback)
    {
        Participant = participant;
        Calibration = calibration;
        Feedback = feedback;
    }

    public SessionFolder? Folder { get; }

    public ParticipantSession? Participant { get; }

    public CalibrationPlan Calibration { get; init; }

    public Protocol Feedback { get; init; }

    /// <summary>A model file to use, which leaves calibration out.</summary>
    public string? ModelPath { get; init; }

    /// <summary>Calibrate a returning participant anew, without trying their last model.</summary>
    public bool Recalibrate { get; init; }

    /// <summary>For the feedback runs.</summary>
    public Tuning Tuning { get; init; } = Tuning.None;

    /// <summary>Go on after a failed check or verdict without asking.</summary>
    public bool Force { get; init; }
}

/// <summary>The account of the steps that a session has done.</summary>
/// <param name="WasRefused">Whether it ended at a failed check or an unusable model.</param>
internal sealed record SessionResult(JsonObject Account, string Text, bool WasRefused);
