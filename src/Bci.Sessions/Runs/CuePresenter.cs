using Bci.Core;
using Bci.Runtime.Pipeline;
using Bci.Sessions.Hosting;
using Bci.Sessions.Protocols;
using Bci.Sessions.Requests;

namespace Bci.Sessions.Runs;

/// <summary>
/// Steps a protocol by the session's clock, and marks each phase at the moment when the person saw it.
/// </summary>
/// <param name="mark">Gets a label and its time.</param>
internal sealed class CuePresenter(
    CueSequence cues,
    ParticipantTexts texts,
    LivePipeline pipeline,
    SessionHub hub,
    Action<string, double> mark
)
{
    // A screen that takes longer has not shown the cue in time for its trial to count.
    private const double ScreenPatienceSeconds = 0.5;

    // Just after its cue, a void marker is sure to lie within the trial.
    private const double VoidAfterCueSeconds = 0.05;

    private (string Label, double Seconds)? _unshown;
    private double _cueSeconds;
    private double _phaseSeconds;
    private bool _screenMissedCue;
    private bool _hasBegun;

    public CueSequence Cues => cues;

    public long PhaseNumber { get; private set; } = hub.Snapshot.PhaseNumber + 1;

    /// <summary>For the person, in place of the task.</summary>
    public string Message(double nowSeconds) =>
        cues.Phase switch
        {
            CuePhase.LeadIn when !_hasBegun && texts.Instructions is { } first => $"{first}\n\n{texts.LeadIn}",
            CuePhase.LeadIn => texts.LeadIn,
            CuePhase.Break => texts.BreakOf(Math.Ceiling(cues.SecondsLeft(nowSeconds))),
            CuePhase.Paused => texts.Paused,
            CuePhase.NoSignal => texts.NoSignal,
            CuePhase.EyesOpen when nowSeconds - _phaseSeconds < BaselineSettings.SettleSeconds => texts.EyesOpen,
            CuePhase.EyesClosed => texts.EyesClosed,
            CuePhase.BaselineEnd => texts.BaselineEnd,
            _ => "",
        };

    public void Take(PhaseShown shown)
    {
        if (shown.PhaseNumber == PhaseNumber)
        {
            MarkUnshown(shown.Seconds);
        }
    }

    /// <returns>Whether a trial has just become void.</returns>
    public bool Step(double nowSeconds)
    {
        if (_unshown is { } waiting && nowSeconds - waiting.Seconds > ScreenPatienceSeconds)
        {
            MarkUnshown(waiting.Seconds);
            _screenMissedCue = cues.IsImagining;
            cues.VoidTrial();
        }

        int voidBefore = cues.VoidTrials;
        bool wasCue = cues.Phase == CuePhase.Cue;
        if (!cues.Step(nowSeconds, pipeline.IsFlowing, pipeline.BreakCount))
        {
            return false;
        }

        MarkUnshown(seconds: null, wasCue);
        bool isVoid = cues.VoidTrials > voidBefore;
        if (isVoid)
        {
            ReportVoid();
        }

        PhaseNumber++;
        _phaseSeconds = nowSeconds;
        _hasBegun |= cues.Phase is CuePhase.Fixation or CuePhase.EyesOpen;
        pipeline.SetPhase(cues.Phase.Name());
        if (cues.Label is { } label)
        {
            _unshown = (label, nowSeconds);
            if (!hub.Options.HasScreen)
            {
                MarkUnshown(nowSeconds);
            }
        }

        return isVoid;
    }

    private void MarkUnshown(double seconds) => MarkUnshown(seconds, cues.Phase == CuePhase.Cue);

    /// <param name="seconds">Null for when its phase began.</param>
    private void MarkUnshown(double? seconds, bool isCue)
    {
        if (_unshown is not { } waiting)
        {
            return;
        }

        _unshown = null;
        mark(waiting.Label, seconds ?? waiting.Seconds);
        if (isCue)
        {
            _cueSeconds = seconds ?? waiting.Seconds;
        }
    }

    private void ReportVoid()
    {
        string cause = _screenMissedCue ? "the window did not show its cue in time" : "the signal broke off";
        _screenMissedCue = false;
        mark(Marker.VoidLabel, _cueSeconds + VoidAfterCueSeconds);
        pipeline.Tell($"Trial {cues.Completed + 1} is void because {cause}. Its class is cued again later.");
    }
}
