using Bci.Core;
using Bci.Core.Scoring;
using Bci.Core.Signals;

namespace Bci.Calibration.Training;

/// <summary>Checks the user's classes against the markers that recordings hold.</summary>
internal static class Cues
{
    private const int MostListed = 30;

    /// <summary>For methods that cannot make a switch.</summary>
    public static void RequireSeveral(IReadOnlyList<ClassCue> classes)
    {
        if (classes.Count < 2)
        {
            throw new BadInputException(
                $"This needs 2 to {Decision.MaxClasses} classes, not {classes.Count}. "
                    + "Write them as in --classes left=T1,right=T2."
            );
        }
    }

    public static void RequireDistinct(IReadOnlyList<ClassCue> classes, string? restCue)
    {
        if (classes.Count == 1 && restCue is null)
        {
            throw new BadInputException(
                $"One class makes a switch, which tells '{classes[0].Name}' from rest. Name the rest marker with "
                    + "--rest, "
                    + "or give two classes as in --classes left=T1,right=T2."
            );
        }

        if (classes.Count is < 1 or > Decision.MaxClasses)
        {
            throw new BadInputException(
                $"A model needs 1 to {Decision.MaxClasses} classes, not {classes.Count}. "
                    + "Write them as in --classes left=T1,right=T2."
            );
        }

        // A class that stands for rest may have the rest marker as its cue.
        List<string> cues = [.. classes.SelectMany(known => known.AllCues())];
        if (restCue is not null && !classes.Any(known => known.Cue == restCue && MarkerLabels.NamesRest(known.Name)))
        {
            cues.Add(restCue);
        }

        if ((Repeated(classes.Select(known => known.Name)) ?? Repeated(cues)) is { } twice)
        {
            throw new BadInputException(
                $"'{twice}' is used twice. Give each class, and rest, a name and a cue of its own."
            );
        }

        int restClasses = classes.Count(known => MarkerLabels.NamesRest(known.Name));
        if (restClasses == classes.Count)
        {
            throw new BadInputException("Every class is named as rest, so none could be a command. Name the movement.");
        }
    }

    public static void RequirePresent(IReadOnlyList<IRecording> recordings, IEnumerable<string> cues)
    {
        IEnumerable<Marker> markers = recordings.SelectMany(recording => recording.Markers);
        KeyValuePair<string, int>[] labels =
        [
            .. markers.CountBy(marker => marker.Label).OrderByDescending(label => label.Value),
        ];
        string[] absent = [.. cues.Distinct().Where(cue => !Occurs(cue))];
        if (absent.Length == 0)
        {
            return;
        }

        string where = recordings.Count == 1 ? $"'{recordings[0].Name}'" : "these recordings";
        throw new BadInputException(
            $"No marker in {where} is labelled '{string.Join("' or '", absent)}'. {Remedy(labels)}"
        );

        bool Occurs(string cue) => labels.Any(label => CueLabels.Matches(label.Key, cue));
    }

    public static CueSchedule Schedule(
        IRecording recording,
        IReadOnlyList<ClassCue> classes,
        string? restCue,
        int? restClass,
        List<string> warnings
    )
    {
        double rateHz = recording.Signal.SampleRateHz;
        var schedule = CueSchedule.From(recording.Markers, rateHz, recording.SampleCount, classes, restCue, restClass);
        warnings.AddRange(recording.Warnings);
        if (schedule.VoidTrials > 0)
        {
            warnings.Add(
                $"'{recording.Name}': {schedule.VoidTrials} of {schedule.VoidTrials + schedule.Trials.Count} trials "
                    + "are left out, because a gap or the end of the recording cuts them."
            );
        }

        if (schedule.RepeatedCues > 0)
        {
            warnings.Add(
                $"'{recording.Name}': {schedule.RepeatedCues} cues repeat the one before them within "
                    + $"{Trial.EndSeconds} s. Each trial counts once, from its first cue."
            );
        }

        return schedule;
    }

    private static string? Repeated(IEnumerable<string> words) =>
        words.CountBy(word => word).FirstOrDefault(count => count.Value > 1).Key;

    private static string Remedy(KeyValuePair<string, int>[] labels)
    {
        if (labels.Length == 0)
        {
            return "There are no markers at all: supply them with --events.";
        }

        string listed = string.Join(", ", labels.Take(MostListed).Select(label => $"'{label.Key}' ({label.Value})"));
        string more = labels.Length > MostListed ? " and more" : "";
        bool hasCommas = labels.Any(label => label.Key.Contains(',', StringComparison.Ordinal));
        string example = hasCommas ? "--class left=LABEL --class right=LABEL" : "--classes left=LABEL,right=LABEL";
        return $"The labels there are {listed}{more}. Map them as in {example}.";
    }
}
