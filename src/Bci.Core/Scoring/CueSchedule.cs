using Bci.Core.Signals;

namespace Bci.Core.Scoring;

/// <summary>One cued trial. Its imagery is taken to last from 0.5 to 3.5 s after the cue.</summary>
internal sealed record Trial(long Sample, int Label)
{
    public const double StartSeconds = 0.5;
    public const double EndSeconds = 3.5;

    /// <summary>Leaves two decisions within the imagery. An imported network with a longer window is scored on those same two.</summary>
    public const double LongestWindowSeconds = 2.875;
}

/// <summary>A stretch of rest, in input samples.</summary>
internal sealed record RestPeriod(long Start, long End);

/// <summary>The trials and rest periods that a recording's markers describe.</summary>
/// <param name="VoidTrials">Trials left out because a gap or the end of the recording cuts them.</param>
internal sealed record CueSchedule(
    double SampleRateHz,
    IReadOnlyList<Trial> Trials,
    IReadOnlyList<RestPeriod> Rests,
    int VoidTrials
)
{
    public static CueSchedule From(
        IReadOnlyList<Marker> markers,
        double sampleRateHz,
        long sampleCount,
        IReadOnlyList<ClassCue> classes,
        string? restCue
    )
    {
        long length = (long)(Trial.EndSeconds * sampleRateHz);
        long[] gaps =
        [
            .. markers
                .Where(marker => marker.IsGap || marker.Label == Marker.VoidLabel)
                .Select(marker => marker.Sample),
        ];
        Trial[] cued =
        [
            .. markers
                .Select(marker => new Trial(marker.Sample, ClassOf(marker.Label, classes)))
                .Where(trial => trial.Label >= 0)
                .Distinct(),
        ];
        Trial[] whole =
        [
            .. cued.Where(trial =>
                trial.Sample + length <= sampleCount
                && !gaps.Any(gap => gap > trial.Sample && gap < trial.Sample + length)
            ),
        ];

        Marker[] restCues =
        [
            .. markers.Where(marker => restCue is not null && CueLabels.Matches(marker.Label, restCue)),
        ];
        long[] starts =
        [
            .. cued.Select(trial => trial.Sample),
            .. restCues.Select(marker => marker.Sample),
            sampleCount,
        ];
        IEnumerable<RestPeriod> rests = restCues
            .DistinctBy(marker => marker.Sample)
            .Select(marker =>
            {
                long next = starts.Where(start => start > marker.Sample).DefaultIfEmpty(sampleCount).Min();
                return new RestPeriod(
                    marker.Sample,
                    marker.DurationSamples > sampleRateHz
                        ? Math.Min(next, marker.Sample + marker.DurationSamples)
                        : next
                );
            });
        return new CueSchedule(
            sampleRateHz,
            whole,
            [.. rests.Where(rest => rest.End > rest.Start)],
            cued.Length - whole.Length
        );
    }

    /// <summary>The class that a marker cues, or -1.</summary>
    public static int ClassOf(string label, IReadOnlyList<ClassCue> classes)
    {
        ClassCue[] all = [.. classes];
        int exact = Array.FindIndex(all, candidate => candidate.Cue == label);
        return exact >= 0 ? exact : Array.FindIndex(all, candidate => CueLabels.Matches(label, candidate.Cue));
    }

    /// <summary>The first and last <see cref="Decision.Sample"/> whose window lies within the trial's imagery.</summary>
    public (long First, long Last) Scored(Trial trial, double windowSeconds) => Scored(trial.Sample, windowSeconds);

    public (long First, long Last) Scored(long cueSample, double windowSeconds) =>
        (
            cueSample
                + (long)
                    Math.Ceiling(
                        (Trial.StartSeconds + Math.Min(windowSeconds, Trial.LongestWindowSeconds)) * SampleRateHz
                    ),
            cueSample + (long)(Trial.EndSeconds * SampleRateHz)
        );

    public (long First, long Last) Scored(RestPeriod rest, double windowSeconds) =>
        (rest.Start + (long)Math.Ceiling((Trial.StartSeconds + windowSeconds) * SampleRateHz), rest.End);
}
