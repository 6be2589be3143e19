using System.Numerics;
using Bci.Core;
using Bci.Runtime.Outputs;
using Bci.Runtime.Pipeline;
using Bci.Runtime.Protocols;
using Bci.Runtime.Quality;
using Bci.Runtime.Simulation;
using Bci.Runtime.Sources;
using Bci.Runtime.Timing;
using HdrHistogram;

namespace Bci.Runtime.Sessions;

/// <summary>Shows one run, frame by frame, on the calling thread. It only reads from the pipeline, so a slow display delays no decision.</summary>
/// <param name="cues">Null for a run without cues.</param>
internal sealed class FrameLoop(
    IDisplay display,
    Scene scene,
    LivePipeline pipeline,
    ISignalSource source,
    CueSequence? cues,
    QualityMonitor? quality
)
{
    private const double RestOnTargetSeconds = 0.6,
        StillSeconds = 0.09;

    private readonly StatusWriter _status = new(scene, pipeline, source.Signal);
    private readonly FeedbackMotion _motion = new(scene.Classes);
    private readonly LongHistogram _displayMicroseconds = new(3_600_000_000, 2);
    private double _cueShownSeconds,
        _frameSeconds,
        _movingSeconds,
        _undrawnSeconds = double.NaN;
    private bool _steered;

    /// <summary>Null unless the run has both cues and a model.</summary>
    public RunScore? Score { get; } =
        cues is not null && pipeline.Decoder is { } decoder
            ? new RunScore(source.Signal.SampleRateHz, decoder.Model)
            : null;

    /// <summary>From the hand-over of a decision to the first frame that shows it.</summary>
    public LatencySummary DisplayMs =>
        _displayMicroseconds.TotalCount == 0
            ? new LatencySummary(double.NaN, double.NaN, double.NaN)
            : new LatencySummary(
                _displayMicroseconds.GetValueAtPercentile(50) / 1e3,
                _displayMicroseconds.GetValueAtPercentile(99) / 1e3,
                _displayMicroseconds.GetMaxValue() / 1e3
            );

    /// <summary>Runs until the time is up, the cues or the source end, or the operator ends it.</summary>
    /// <returns>Quit if the operator or a signal asked to stop, Continue if Enter ended a signal check, and otherwise None.</returns>
    public OperatorKey Run(double seconds, CancellationToken stop)
    {
        double previous = Clock.NowSeconds,
            end = previous + seconds;
        OperatorKey key = OperatorKey.None;
        for (
            double now = previous;
            now < end && key == OperatorKey.None && !pipeline.HasEnded && cues?.Phase != CuePhase.Done;
            (previous, now) = (now, Clock.NowSeconds)
        )
        {
            key = stop.IsCancellationRequested ? OperatorKey.Quit : Obey(display.ReadKey(), now);
            Frame(now, now - previous);

            // A display that waits for the screen has used the time up; any other draws as soon as there is a decision.
            double waitSeconds =
                Math.Min(
                    now + display.FrameSeconds,
                    Math.Min(end, now + (cues?.SecondsLeft(now) is > 0 and var left ? left : seconds))
                ) - Clock.NowSeconds;
            if (waitSeconds > 0)
            {
                pipeline.Display.Wait((int)Math.Ceiling(1000 * waitSeconds));
            }
        }

        // A trial that the end cuts short counts with the decisions that it has.
        Score?.End(_motion.Reached);
        return key;
    }

    private OperatorKey Obey(OperatorKey key, double nowSeconds)
    {
        if (key == OperatorKey.Pause && cues is not null)
        {
            cues.PauseWanted = !cues.PauseWanted;
        }
        else if (key == OperatorKey.Continue)
        {
            cues?.EndBreak(nowSeconds);
        }
        else if (key == OperatorKey.OtherTask)
        {
            scene.Task = scene.Task == FeedbackTask.Bar ? FeedbackTask.Cursor : FeedbackTask.Bar;
        }

        return
            key == OperatorKey.Quit
            || (key == OperatorKey.Continue && scene.Kind == SceneKind.Check && pipeline.Recorder is null)
            ? key
            : OperatorKey.None;
    }

    private void Frame(double nowSeconds, double sinceLastSeconds)
    {
        TakeDecisions();
        bool changed = cues is not null && StepCues(cues, nowSeconds);
        Move(nowSeconds, sinceLastSeconds);
        SteerSimulation();
        scene.Quality = quality?.Latest;
        _status.Update(nowSeconds, cues, Score, atOnce: changed);

        // A still picture is seldom drawn again, which leaves the renderer free for the next decision.
        bool moving = scene.Kind == SceneKind.Check || scene.Motion is { Class: >= 0 };
        if (!changed && !moving && double.IsNaN(_undrawnSeconds) && nowSeconds - _frameSeconds < StillSeconds)
        {
            return;
        }

        _frameSeconds = nowSeconds;
        double shown = display.Show(scene);
        if (changed && cues!.Label is { } label)
        {
            Stamp(cues, label, shown);
        }

        if (!double.IsNaN(_undrawnSeconds))
        {
            _displayMicroseconds.RecordValue(Math.Clamp((long)(1e6 * (shown - _undrawnSeconds)), 0, 3_600_000_000));
            _undrawnSeconds = double.NaN;
        }
    }

    private void TakeDecisions()
    {
        while (pipeline.Display.TryTake(out DecisionEvent next))
        {
            scene.Decision = next.Decision;
            _undrawnSeconds = next.Seconds;
            _status.Add(next);
            Score?.Add(next.Decision);
        }
    }

    private bool StepCues(CueSequence sequence, double nowSeconds)
    {
        int voidBefore = sequence.VoidTrials;
        bool changed = sequence.Step(nowSeconds, pipeline.IsFlowing, pipeline.BreakCount);
        if (sequence.VoidTrials > voidBefore)
        {
            // Just after the cue, since that is sure to lie within the trial.
            pipeline.Mark(Marker.VoidLabel, _cueShownSeconds + 0.05);
            pipeline.Tell(
                $"Trial {sequence.Completed + 1} is void because the signal broke off. Its class is cued again later."
            );
            Score?.Abandon();
        }

        (scene.Phase, scene.Target) = (sequence.Phase, sequence.IsImagining ? sequence.Target : -1);
        scene.Message = sequence.Phase switch
        {
            CuePhase.LeadIn => "Sit still and relax",
            CuePhase.Break => $"Break: {Math.Ceiling(sequence.SecondsLeft(nowSeconds)):F0} s",
            CuePhase.Paused => "Paused",
            CuePhase.NoSignal => "Waiting for the signal",
            _ => "",
        };
        return changed;
    }

    private void Stamp(CueSequence sequence, string label, double shownSeconds)
    {
        pipeline.Mark(label, shownSeconds);
        switch (sequence.Phase)
        {
            case CuePhase.Beep:
                display.Beep();
                break;
            case CuePhase.Cue:
                _cueShownSeconds = shownSeconds;
                Score?.Begin(pipeline.SampleCount, sequence.Target);
                _motion.Reset();
                break;
            case CuePhase.Rest:
                Score?.End(_motion.Reached);
                break;
        }
    }

    private void Move(double nowSeconds, double seconds)
    {
        // Feedback starts when the arrow has gone, since until then the window mostly holds the signal from before the cue.
        bool shown = scene.Decision is not null && (cues is null || cues.Phase == CuePhase.Imagery);
        scene.Motion = shown ? _motion : null;
        if (shown)
        {
            _motion.Advance(scene.Decision!.Value, seconds);
        }

        _movingSeconds = _motion.Reached < 0 ? nowSeconds : _movingSeconds;
        if (cues is null && nowSeconds - _movingSeconds > RestOnTargetSeconds)
        {
            _motion.Reset();
        }
    }

    /// <summary>A simulated subject follows the cues until an arrow key is pressed, and the keys from then on.</summary>
    private void SteerSimulation()
    {
        if (source is SimulatedSource simulated)
        {
            Vector2 arrow = display.Arrow;
            _steered |= arrow != Vector2.Zero;
            simulated.Subject.Imagining = !_steered
                ? scene.Target < 0
                    ? Imagery.Rest
                    : SimulatedSubject.ImageryOf(scene.Classes[scene.Target])
                : arrow.X < 0
                    ? Imagery.Left
                    : arrow.X > 0
                        ? Imagery.Right
                        : arrow.Y < 0
                            ? Imagery.Feet
                            : arrow.Y > 0
                                ? Imagery.Tongue
                                : Imagery.Rest;
        }
    }
}
