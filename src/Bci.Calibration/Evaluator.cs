using Bci.Calibration.Training;
using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Scoring;

namespace Bci.Calibration;

/// <summary>Scores a model on cued recordings through the live decoder.</summary>
public static class Evaluator
{
    /// <summary>Streams the recordings in order. Adaptation carries over between them, and sees no label.</summary>
    /// <param name="classifier">The model's graph, from <c>Model.CreateClassifier</c>.</param>
    /// <param name="classes">The model's classes under other cues, if the recordings use other labels.</param>
    /// <param name="warnings">Receives what was odd about the recordings.</param>
    /// <exception cref="BadInputException">A recording lacks a channel, or none has a trial or rest.</exception>
    public static Scorecard Evaluate(
        IReadOnlyList<IRecording> recordings,
        ModelDescription model,
        IClassifier classifier,
        IReadOnlyList<ClassCue>? classes = null,
        string? restCue = null,
        List<string>? warnings = null,
        FitContext? context = null
    ) => Evaluate(recordings, model, classifier, Tuning.None, classes, restCue, warnings ?? [], context ?? new());

    internal static Scorecard Evaluate(
        IReadOnlyList<IRecording> recordings,
        ModelDescription model,
        IClassifier classifier,
        Tuning tuning,
        IReadOnlyList<ClassCue>? classes,
        string? restCue,
        List<string> warnings,
        FitContext context,
        ImagerySpan? span = null
    )
    {
        tuning.RequireFit(model.Decision, model.Classes.Count);
        CueSchedule[] schedules = Schedules(recordings, model, classes, restCue, warnings);
        var card = new Scorecard(model.Classes.Count, model.RestClass);
        double totalSamples = recordings.Sum(recording => recording.SampleCount);
        double doneSamples = 0;
        foreach ((IRecording recording, CueSchedule schedule) in recordings.Zip(schedules))
        {
            var decoder = new BciDecoder(model, classifier, recording.Signal, $"'{recording.Name}'");
            decoder.Tune(tuning);
            var fingerprint = new FingerprintReader(recording.Signal);
            var faults = new FaultTally(decoder);
            List<Decision> decisions = Decode(recording, schedule, decoder, faults, OnBlock, context.Cancellation);
            card.Add(recording.Name, schedule with { Span = span ?? schedule.Span }, decisions, model.WindowSeconds);
            WarnOfArtifacts(recording, decisions, warnings);
            faults.Warn(recording.Name, warnings);
            WarnOfOverlap(recording, fingerprint.ToFingerprint(), model, warnings);
            model = decoder.Snapshot();

            void OnBlock(ReadOnlySpan<float> block)
            {
                fingerprint.Add(block);
                doneSamples += block.Length / recording.Signal.Channels.Count;
                context.Progress?.Report(doneSamples / totalSamples);
            }
        }

        return card;
    }

    private static CueSchedule[] Schedules(
        IReadOnlyList<IRecording> recordings,
        ModelDescription model,
        IReadOnlyList<ClassCue>? given,
        string? restCue,
        List<string> warnings
    )
    {
        Cues.RequirePresent(recordings, restCue is null ? [] : [restCue]);
        ClassCue[] classes = [.. model.Classes];
        if (given is not null)
        {
            classes = UnderOtherCues(model, given);
        }
        else if (!OccurIn(recordings, model, classes))
        {
            // A model made from markers such as T1 is often scored on a session whose markers are the class names.
            ClassCue[] byName = [.. classes.Select(known => new ClassCue(known.Name, known.Name))];
            if (OccurIn(recordings, model, byName))
            {
                classes = byName;
                restCue ??= model.RestCue is null ? null : MarkerLabels.Rest;
            }
        }

        // The rest class of a switch was cued by the rest marker, so another rest marker cues it too.
        if (restCue is not null && model.RestClass is { } restClass && classes[restClass].Cue == model.RestCue)
        {
            classes[restClass] = classes[restClass] with { Cue = restCue };
        }

        restCue ??= model.RestCue;
        CueSchedule[] schedules =
        [
            .. recordings.Select(recording => Cues.Schedule(recording, classes, restCue, model.RestClass, warnings)),
        ];
        if (schedules.All(schedule => schedule.Trials.Count + schedule.Rests.Count == 0))
        {
            Cues.RequirePresent(recordings, classes.Select(known => known.Cue));
            throw new BadInputException(
                $"No trial has {Trial.EndSeconds} s of unbroken signal after its cue, so there is nothing to score. "
                    + "Use a longer recording."
            );
        }

        return schedules;
    }

    /// <summary>Whether any recording cues an imagined movement of these classes.</summary>
    private static bool OccurIn(IReadOnlyList<IRecording> recordings, ModelDescription model, ClassCue[] classes)
    {
        IEnumerable<Marker> markers = recordings.SelectMany(recording => recording.Markers);
        IEnumerable<int> cued = markers.Select(marker => CueSchedule.ClassOf(marker.Label, classes));
        return cued.Any(label => label >= 0 && label != model.RestClass);
    }

    private static ClassCue[] UnderOtherCues(ModelDescription model, IReadOnlyList<ClassCue> given)
    {
        ClassCue[] classes = [.. model.Classes];
        foreach (ClassCue other in given)
        {
            int index = Array.FindIndex(classes, known =>
                known.Name.Equals(other.Name, StringComparison.OrdinalIgnoreCase)
            );
            if (index < 0)
            {
                string names = string.Join(", ", model.ClassNames());
                throw new BadInputException($"The model has no class '{other.Name}'. Its classes are {names}.");
            }

            classes[index] = classes[index] with { Cue = other.Cue, OtherCues = other.OtherCues };
        }

        return classes;
    }

    private static List<Decision> Decode(
        IRecording recording,
        CueSchedule schedule,
        BciDecoder decoder,
        FaultTally faults,
        Action<ReadOnlySpan<float>> onBlock,
        CancellationToken cancellation
    )
    {
        var cues = new TrialCues(schedule);
        List<Decision> decisions = [];
        recording.Stream(DecodeBlock, onGap: () => decoder.Skip(0), cancellation);
        return decisions;

        void DecodeBlock(ReadOnlySpan<float> block)
        {
            onBlock(block);
            while (decoder.TryDecode(ref block, out Decision decision))
            {
                decisions.Add(decision);
                faults.Count();
                cues.Announce(decoder.Position, decoder.Controller);
            }
        }
    }

    private static void WarnOfOverlap(
        IRecording recording,
        Fingerprint fingerprint,
        ModelDescription model,
        List<string> warnings
    )
    {
        if (Overlap.KnownTo(model, fingerprint) is { } source)
        {
            warnings.Add(
                $"The model was calibrated on {Overlap.Describe(recording.Name, source)}, "
                    + "so its score there is too good to be true. Evaluate on a recording that is new to it."
            );
        }
    }

    private static void WarnOfArtifacts(IRecording recording, List<Decision> decisions, List<string> warnings)
    {
        int artifacts = decisions.Count(decision => decision.State == DecisionState.Artifact);
        int percent = 100 * artifacts / Math.Max(1, decisions.Count);
        if (percent > 50)
        {
            warnings.Add(
                $"'{recording.Name}': {percent}% of the windows are artifacts. "
                    + "Check its unit, and its channels with 'bci check'."
            );
        }
    }
}
