using Bci.Core;
using Bci.Core.Scoring;
using Bci.Core.Signals;

namespace Bci.Calibration.Training;

/// <summary>Checks the user's classes against the markers that recordings hold.</summary>
internal static class Cues
{
    private const int MostListed = 30;

    public static void RequireDistinct(IReadOnlyList<ClassCue> classes, string? restCue)
    {
        if (classes.Count is < 2 or > Decision.MaxClasses)
        {
            throw new BadInputException(
                $"A model needs 2 to {Decision.MaxClasses} classes, not {classes.Count}. Write them as in --classes left=T1,right=T2."
            );
        }

        string[] cues = [.. classes.Select(c => c.Cue), .. restCue is null ? Array.Empty<string>() : [restCue]];
        if (
            (
                classes.CountBy(c => c.Name).FirstOrDefault(name => name.Value > 1).Key
                ?? cues.CountBy(cue => cue).FirstOrDefault(cue => cue.Value > 1).Key
            ) is
            { } twice
        )
        {
            throw new BadInputException(
                $"'{twice}' is used twice. Give each class, and rest, a name and a cue of its own."
            );
        }
    }

    public static void RequirePresent(IReadOnlyList<IRecording> recordings, IEnumerable<string> cues)
    {
        KeyValuePair<string, int>[] labels =
        [
            .. recordings
                .SelectMany(recording => recording.Markers)
                .CountBy(marker => marker.Label)
                .OrderByDescending(label => label.Value),
        ];
        string[] absent = [.. cues.Where(cue => !labels.Any(label => CueLabels.Matches(label.Key, cue)))];
        if (absent.Length > 0)
        {
            string present =
                string.Join(", ", labels.Take(MostListed).Select(label => $"'{label.Key}' ({label.Value})"))
                + (labels.Length > MostListed ? " and more" : "");
            throw new BadInputException(
                $"No marker in {(recordings.Count == 1 ? $"'{recordings[0].Name}'" : "these recordings")} is labelled '{string.Join("' or '", absent)}'. "
                    + (
                        labels.Length == 0
                            ? "There are no markers at all: supply them with --events."
                            : $"The labels there are {present}. Map them as in --classes left=LABEL,right=LABEL."
                    )
            );
        }
    }

    public static CueSchedule Schedule(
        IRecording recording,
        IReadOnlyList<ClassCue> classes,
        string? restCue,
        List<string> warnings
    )
    {
        var schedule = CueSchedule.From(
            recording.Markers,
            recording.Signal.SampleRateHz,
            recording.SampleCount,
            classes,
            restCue
        );
        warnings.AddRange(recording.Warnings);
        if (schedule.VoidTrials > 0)
        {
            warnings.Add(
                $"'{recording.Name}': {schedule.VoidTrials} of {schedule.VoidTrials + schedule.Trials.Count} trials are left out, because a gap or the end of the recording cuts them."
            );
        }

        return schedule;
    }
}
