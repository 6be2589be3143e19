using Bci.Calibration.Training;
using Bci.Core;
using Bci.Core.Scoring;

namespace Bci.Calibration;

/// <summary>Scores a model on cued recordings through the live decoder.</summary>
public static class Evaluator
{
    /// <summary>Streams the recordings in order. What adaptation learns from one carries over to the next; it never sees a label.</summary>
    /// <param name="classifier">The model's graph.</param>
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
    )
    {
        (classes, context) = (
            UnderOtherCues(model, classes ?? NamesIfNoCueOccurs(model, recordings)),
            context ?? new FitContext()
        );
        CueSchedule[] schedules =
        [
            .. recordings.Select(recording =>
                Cues.Schedule(recording, classes, restCue ?? model.RestCue, warnings ?? [])
            ),
        ];
        Cues.RequirePresent(recordings, restCue is null ? [] : [restCue]);
        if (schedules.All(schedule => schedule.Trials.Count + schedule.Rests.Count == 0))
        {
            Cues.RequirePresent(recordings, classes.Select(c => c.Cue));
            throw new BadInputException(
                $"No trial has {Trial.EndSeconds} s of unbroken signal after its cue, so there is nothing to score. Use a longer recording."
            );
        }

        var card = new Scorecard(classes.Count);
        double total = recordings.Sum(recording => recording.SampleCount),
            done = 0;
        foreach ((IRecording recording, CueSchedule schedule) in recordings.Zip(schedules))
        {
            var decoder = new BciDecoder(model, classifier, recording.Signal, $"'{recording.Name}'");
            List<Decision> decisions = [];
            recording.Stream(
                block =>
                {
                    while (decoder.TryDecode(ref block, out Decision decision))
                    {
                        decisions.Add(decision);
                    }

                    context.Progress?.Report((done + decoder.Position) / total);
                },
                onGap: () => decoder.Skip(0),
                context.Cancellation
            );
            card.Add(recording.Name, schedule, decisions, model.WindowSeconds);
            (model, done) = (decoder.Snapshot(), done + decoder.Position);
            if (
                decisions.Count(decision => decision.State == DecisionState.Artifact)
                    * 100
                    / Math.Max(1, decisions.Count)
                is > 50
                    and var percent
            )
            {
                warnings?.Add(
                    $"'{recording.Name}': {percent}% of the windows are artifacts. Check its unit, and its channels with 'bci check'."
                );
            }
        }

        return card;
    }

    // A model made from markers such as T1 is often scored on a session whose markers are the class names.
    private static ClassCue[]? NamesIfNoCueOccurs(ModelDescription model, IReadOnlyList<IRecording> recordings)
    {
        ClassCue[] byName = [.. model.Classes.Select(known => known with { Cue = known.Name })];
        bool Occurs(IReadOnlyList<ClassCue> classes) =>
            recordings.Any(recording =>
                recording.Markers.Any(marker => CueSchedule.ClassOf(marker.Label, classes) >= 0)
            );
        return !Occurs(model.Classes) && Occurs(byName) ? byName : null;
    }

    private static IReadOnlyList<ClassCue> UnderOtherCues(ModelDescription model, IReadOnlyList<ClassCue>? classes) =>
        classes?.FirstOrDefault(given =>
            model.Classes.All(known => !known.Name.Equals(given.Name, StringComparison.OrdinalIgnoreCase))
        )
            is { } unknown
            ? throw new BadInputException(
                $"The model has no class '{unknown.Name}'. Its classes are {string.Join(", ", model.Classes.Select(known => known.Name))}."
            )
            :
            [
                .. model.Classes.Select(known =>
                    known with
                    {
                        Cue = classes
                            ?.FirstOrDefault(given => known.Name.Equals(given.Name, StringComparison.OrdinalIgnoreCase))
                            ?.Cue
                            ?? known.Cue,
                    }
                ),
            ];
}
