using Bci.Core.Control;
using Bci.Core.Signals;

namespace Bci.Core.Scoring;

/// <summary>The trials and rest periods that a recording's markers describe.</summary>
/// <param name="VoidTrials">Trials left out because a gap or the end of the recording cuts them.</param>
internal sealed record CueSchedule(
    double SampleRateHz,
    IReadOnlyList<Trial> Trials,
    IReadOnlyList<RestPeriod> Rests,
    int VoidTrials
)
{
    /// <summary>The samples of all cues of a class, void ones too, in order.</summary>
    public IReadOnlyList<long> CueSamples { get; init; } = [];

    /// <summary>How many cues came again within their own trial, and so began none.</summary>
    public int RepeatedCues { get; init; }

    /// <summary>Only a study sets another than the usual one.</summary>
    public ImagerySpan Span { get; init; } = ImagerySpan.Usual;

    /// <param name="restCue">The marker that begins rest.</param>
    /// <param name="restClass">The class whose trials are rest, if there is one.</param>
    public static CueSchedule From(
        IReadOnlyList<Marker> markers,
        double sampleRateHz,
        long sampleCount,
        IReadOnlyList<ClassCue> classes,
        string? restCue,
        int? restClass = null
    )
    {
        // Where our protocols have cued rest trials, those are the trials of the rest class.
        if (restClass is not null && markers.Any(marker => marker.Label == MarkerLabels.RestTrial))
        {
            classes =
            [
                .. classes.Select(
                    (known, k) => k == restClass ? new ClassCue(known.Name, MarkerLabels.RestTrial) : known
                ),
            ];
        }

        int markerCount = markers.Count;
        markers = WithoutRepeats(markers, sampleRateHz, classes, restCue);
        var finder = new RestFinder(markers, sampleRateHz, sampleCount, classes, restCue, restClass);
        List<RestPeriod> rests = finder.Find();
        Trial[] cued =
        [
            .. markers
                .Select(marker => new Trial(marker.Sample, ClassOf(marker.Label, classes)))
                .Where(trial => trial.Label >= 0)
                .Distinct(),
        ];
        long[] breaks =
        [
            .. markers.Where(marker => marker.IsGap || marker.Label == Marker.VoidLabel).Select(gap => gap.Sample),
        ];

        long[] targets = [.. markers.Where(marker => marker.Label == MarkerLabels.Target).Select(end => end.Sample)];

        long length = (long)(Trial.EndSeconds * sampleRateHz);
        List<Trial> whole = [];
        int voidTrials = 0;
        foreach (Trial trial in cued)
        {
            long end = trial.Sample + length;

            // A pause that is too short for a trial is still rest, and nothing is lost.
            if (trial.Label == restClass && !rests.Exists(rest => rest.Start == trial.Sample && rest.End >= end))
            {
                continue;
            }

            if (end > sampleCount || breaks.Any(sample => sample > trial.Sample && sample < end))
            {
                voidTrials++;
            }
            else
            {
                int early = Array.FindIndex(targets, sample => sample > trial.Sample && sample < end);
                whole.Add(early < 0 ? trial : trial with { EndSample = targets[early] });
            }
        }

        return new CueSchedule(sampleRateHz, whole, rests, voidTrials)
        {
            CueSamples = [.. cued.Select(trial => trial.Sample)],
            RepeatedCues = markerCount - markers.Count,
        };
    }

    /// <summary>
    /// The class that a marker cues, or -1. An exact match wins over one that ignores case and blanks.
    /// </summary>
    public static int ClassOf(string label, IReadOnlyList<ClassCue> classes)
    {
        int loose = -1;
        for (int k = 0; k < classes.Count; k++)
        {
            string[] cues = classes[k].AllCues();
            if (cues.Contains(label))
            {
                return k;
            }

            if (loose < 0 && Array.Exists(cues, cue => CueLabels.Matches(label, cue)))
            {
                loose = k;
            }
        }

        return loose;
    }

    /// <summary>Whether a rest period is cued, and long enough to be scored as a trial.</summary>
    public bool CanBeTrial(RestPeriod rest) => rest.IsCued && rest.End - rest.Start >= SamplesUpTo(Trial.EndSeconds);

    /// <summary>Whether the rest class has far more trials than any other.</summary>
    public static bool RestOutnumbers(IEnumerable<Trial> trials, int restClass)
    {
        const double LargestRatio = 1.5;
        Dictionary<int, int> counts = trials.CountBy(trial => trial.Label).ToDictionary();
        counts.Remove(restClass, out int resting);
        return resting > LargestRatio * counts.Values.DefaultIfEmpty().Max();
    }

    /// <summary>Thins out a rest class that has far more trials than the others. They all stay rest periods.</summary>
    /// <remarks>Otherwise always guessing rest would set a level of chance that a good switch does not reach.</remarks>
    public CueSchedule WithBalancedRest(int restClass)
    {
        if (!RestOutnumbers(Trials, restClass))
        {
            return this;
        }

        Trial[] resting = [.. Trials.Where(trial => trial.Label == restClass)];
        Trial[] imagery = [.. Trials.Where(trial => trial.Label != restClass)];
        int perClass = imagery.CountBy(trial => trial.Label).Select(count => count.Value).DefaultIfEmpty().Max();
        IEnumerable<Trial> kept = Enumerable.Range(0, perClass).Select(i => resting[i * resting.Length / perClass]);
        return this with { Trials = [.. imagery.Concat(kept).OrderBy(trial => trial.Sample)] };
    }

    /// <summary>The first and last <see cref="Decision.Sample"/> whose window lies within the imagery.</summary>
    public (long First, long Last) Scored(Trial trial, double windowSeconds)
    {
        (long first, long last) = Scored(trial.Sample, windowSeconds);
        if (trial.EndSample is not { } end)
        {
            return (first, last);
        }

        // A trial that ended before its first whole window is scored on its last decision.
        return (Math.Min(first, end - SamplesUpTo(Hop.Seconds)), end);
    }

    public (long First, long Last) Scored(long cueSample, double windowSeconds)
    {
        double firstSeconds = Span.StartSeconds + Math.Min(windowSeconds, Span.LongestWindowSeconds);
        return (cueSample + SamplesFrom(firstSeconds), cueSample + SamplesUpTo(Span.EndSeconds));
    }

    /// <summary>The decisions whose windows hold nothing but rest.</summary>
    public (long First, long Last) Scored(RestPeriod rest, double windowSeconds) =>
        (rest.Start + SamplesFrom(Trial.StartSeconds + windowSeconds), rest.End);

    /// <summary>
    /// Where a command answers the trial: from 0.5 to 4.5 s after its cue, but not into the next one.
    /// </summary>
    public (long First, long Last) Answering(Trial trial)
    {
        long first = trial.Sample + SamplesFrom(Trial.StartSeconds);
        long last = trial.Sample + SamplesUpTo(Controller.TrialSeconds);
        int next = SampleOrder.Between(CueSamples, sample => sample, (first, long.MaxValue - 1)).First;
        if (next < CueSamples.Count)
        {
            last = Math.Min(last, CueSamples[next] + SamplesFrom(Trial.StartSeconds) - 1);
        }

        return (first, last);
    }

    /// <summary>Where a command is a false activation.</summary>
    public (long First, long Last) Resting(RestPeriod rest) =>
        (rest.Start + (rest.FollowsRest ? 0 : SamplesFrom(RestPeriod.FadeSeconds)), rest.End - 1);

    private static List<Marker> WithoutRepeats(
        IReadOnlyList<Marker> markers,
        double sampleRateHz,
        IReadOnlyList<ClassCue> classes,
        string? restCue
    )
    {
        var repeats = new RepeatedCues(sampleRateHz);
        List<Marker> kept = [];
        foreach (Marker marker in markers)
        {
            bool isRest = restCue is not null && CueLabels.Matches(marker.Label, restCue);
            if (!repeats.IsRepeat(marker, ClassOf(marker.Label, classes), isRest))
            {
                kept.Add(marker);
            }
        }

        return kept;
    }

    private long SamplesFrom(double seconds) => (long)Math.Ceiling(seconds * SampleRateHz);

    private long SamplesUpTo(double seconds) => (long)(seconds * SampleRateHz);
}
