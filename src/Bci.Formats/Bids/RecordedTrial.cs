using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Scoring;

namespace Bci.Formats.Bids;

/// <summary>One cued trial, put together from the markers of a live run.</summary>
internal sealed record RecordedTrial(Marker Cue, string ClassName)
{
    public const string OutcomePrefix = "bci:outcome:";

    /// <summary>The class's name follows.</summary>
    public const string CommandPrefix = "bci:command:";

    /// <summary>Where rest followed. Null if the trial was cut off, or if nothing marks the end.</summary>
    public long? EndSample { get; private init; }

    public bool IsVoid { get; private init; }

    /// <summary>Such as "hit"; null in a run without feedback.</summary>
    public string? Outcome { get; private init; }

    /// <summary>The first command that answered the cue.</summary>
    public Marker? Command { get; private init; }

    public bool IsDone => !IsVoid && (EndSample is not null || Outcome is not null);

    /// <param name="markers">In order of their samples.</param>
    public static List<RecordedTrial> In(IEnumerable<Marker> markers, IReadOnlyList<ClassCue> cues, double rateHz)
    {
        List<RecordedTrial> trials = [];
        List<Marker> commands = [];
        foreach (Marker marker in markers)
        {
            if (CueSchedule.ClassOf(marker.Label, cues) is >= 0 and int label)
            {
                trials.Add(new RecordedTrial(marker, cues[label].Name));
            }
            else if (marker.Label.StartsWith(CommandPrefix, StringComparison.Ordinal))
            {
                commands.Add(marker);
            }
            else if (trials.Count > 0)
            {
                Add(trials, marker, rateHz);
            }
        }

        return trials.ConvertAll(trial => trial with { Command = trial.FirstAnswer(commands, rateHz) });
    }

    private static void Add(List<RecordedTrial> trials, Marker marker, double rateHz)
    {
        RecordedTrial last = trials[^1];
        double seconds = (marker.Sample - last.Cue.Sample) / rateHz;
        if (marker.Label == MarkerLabels.Rest)
        {
            trials[^1] = last with { EndSample = last.EndSample ?? marker.Sample };
        }
        else if (marker.Label == Marker.VoidLabel || marker.IsGap)
        {
            trials[^1] = last with { IsVoid = last.IsVoid || seconds < Trial.EndSeconds };
        }
        else if (marker.Label.StartsWith(OutcomePrefix, StringComparison.Ordinal))
        {
            // A trial that the next cue has ended gets its outcome just after that cue.
            int index = seconds < Trial.StartSeconds && trials.Count > 1 ? trials.Count - 2 : trials.Count - 1;
            trials[index] = trials[index] with { Outcome = marker.Label[OutcomePrefix.Length..] };
        }
    }

    private Marker? FirstAnswer(List<Marker> commands, double rateHz)
    {
        // A command is marked at the last sample of its window.
        long from = Cue.Sample + (long)Math.Ceiling(Trial.StartSeconds * rateHz) - 1;
        long to = EndSample ?? Cue.Sample + (long)(Controller.TrialSeconds * rateHz);
        (int first, int end) = SampleOrder.Between(commands, command => command.Sample, (from, to - 1));
        return first < end ? commands[first] : null;
    }
}
