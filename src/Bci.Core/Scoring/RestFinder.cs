using Bci.Core.Signals;

namespace Bci.Core.Scoring;

/// <summary>
/// Finds the true rest in a recording: no break, no pause, and no trial of a class that was left out.
/// </summary>
internal sealed class RestFinder
{
    // A trial whose marker has no duration is taken to last this long.
    private const double UsualTrialSeconds = 4;

    // A label that stands beside this share of the cues is part of every trial, as a cross or a beep is.
    private const double FrameShare = 0.9;

    // An unknown marker that is followed this soon by a cue cannot have begun a trial.
    private const double ShortestTrialSeconds = 2.5;

    private readonly double _sampleRateHz;
    private readonly long _sampleCount;
    private readonly bool _hasRest;
    private readonly List<(Marker Marker, Role Role)> _markers = [];

    public RestFinder(
        IReadOnlyList<Marker> markers,
        double sampleRateHz,
        long sampleCount,
        IReadOnlyList<ClassCue> classes,
        string? restCue,
        int? restClass
    )
    {
        _sampleRateHz = sampleRateHz;
        _sampleCount = sampleCount;
        _hasRest = restCue is not null || restClass is not null;
        Dictionary<string, Role> roles = [];
        foreach (Marker marker in _hasRest ? markers : [])
        {
            if (!roles.TryGetValue(marker.Label, out Role role))
            {
                role = RoleOf(marker.Label, classes, restCue, restClass);
                roles[marker.Label] = role;
            }

            if (role != Role.Neutral)
            {
                _markers.Add((marker, role));
            }
        }
    }

    private enum Role
    {
        Imagery,
        Rest,
        Interruption,
        Neutral,
        Unknown,
    }

    /// <returns>In order of time. Each rest marker begins a period of its own.</returns>
    public List<RestPeriod> Find()
    {
        bool pausesAreRest = !RestMarkerEndsEveryTrial() && _markers.Exists(item => item.Role == Role.Rest);
        RemoveMarkersThatBeginNoTrial(restIsATrial: pausesAreRest);
        List<RestPeriod> rests = [];
        for (int i = 0; i < _markers.Count; i++)
        {
            (Marker marker, Role role) = _markers[i];
            bool isLast = i == _markers.Count - 1;
            long next = isLast ? _sampleCount : _markers[i + 1].Marker.Sample;
            bool hasDuration = marker.DurationSamples > _sampleRateHz;
            long length = hasDuration ? marker.DurationSamples : (long)(UsualTrialSeconds * _sampleRateHz);
            if (role == Role.Rest)
            {
                // What follows the last trial of an experiment is not rest.
                bool endsByLength = pausesAreRest ? isLast && i > 0 : hasDuration;
                Add(rests, marker.Sample, endsByLength ? Math.Min(next, marker.Sample + length) : next, isCued: true);
            }
            else if (role == Role.Imagery && pausesAreRest && !isLast)
            {
                Add(rests, marker.Sample + length, next, isCued: false);
            }
        }

        return rests;
    }

    private static Role RoleOf(string label, IReadOnlyList<ClassCue> classes, string? restCue, int? restClass)
    {
        int classIndex = CueSchedule.ClassOf(label, classes);
        if (classIndex >= 0)
        {
            return classIndex == restClass ? Role.Rest : Role.Imagery;
        }

        if (
            label is MarkerLabels.Rest or MarkerLabels.RestTrial
            || (restCue is not null && CueLabels.Matches(label, restCue))
        )
        {
            return Role.Rest;
        }

        if (label is MarkerLabels.Break or MarkerLabels.Pause)
        {
            return Role.Interruption;
        }

        bool isOwn = label.StartsWith(MarkerLabels.OwnPrefix, StringComparison.Ordinal);
        return isOwn || label is MarkerLabels.Fixation or MarkerLabels.Beep or Marker.GapLabel
            ? Role.Neutral
            : Role.Unknown;
    }

    private void Add(List<RestPeriod> rests, long start, long end, bool isCued)
    {
        if (end <= start)
        {
            return;
        }

        bool followsRest = false;
        if (rests.Count > 0 && rests[^1].End == start)
        {
            RestPeriod before = rests[^1];
            followsRest = before.FollowsRest || start - before.Start >= RestPeriod.FadeSeconds * _sampleRateHz;
        }

        rests.Add(new RestPeriod(start, end, followsRest, isCued));
    }

    // The unknown markers that remain may be cues of other classes, so each ends rest.
    private void RemoveMarkersThatBeginNoTrial(bool restIsATrial)
    {
        HashSet<string> frame = FrameLabels();
        long[] cues = SamplesOf(role => role is Role.Imagery or Role.Rest);
        long[] trials = restIsATrial ? cues : SamplesOf(role => role == Role.Imagery);
        HashSet<string> cueLike = [];
        foreach (IGrouping<string, Marker> label in UnknownMarkers().GroupBy(marker => marker.Label))
        {
            int withRoom = label.Count(marker => HasRoomForATrial(marker.Sample, trials, cues));
            if (withRoom >= FrameShare * label.Count() && !frame.Contains(label.Key))
            {
                cueLike.Add(label.Key);
            }
        }

        _markers.RemoveAll(item => item.Role == Role.Unknown && !cueLike.Contains(item.Marker.Label));
    }

    private IEnumerable<Marker> UnknownMarkers() =>
        _markers.Where(item => item.Role == Role.Unknown).Select(item => item.Marker);

    private long[] SamplesOf(Func<Role, bool> wanted) =>
        [.. _markers.Where(item => wanted(item.Role)).Select(item => item.Marker.Sample)];

    /// <summary>Whether no known trial is under way at a sample, and no known cue comes just after it.</summary>
    private bool HasRoomForATrial(long sample, long[] trials, long[] cues)
    {
        long room = (long)(ShortestTrialSeconds * _sampleRateHz);
        long trial = (long)(Trial.EndSeconds * _sampleRateHz);
        return IsClear(trials, sample - trial, sample) && IsClear(cues, sample, sample + room - 1);

        static bool IsClear(long[] samples, long from, long to)
        {
            (int first, int end) = SampleOrder.Between(samples, known => known, (from, to));
            return first == end;
        }
    }

    /// <summary>
    /// The unknown labels that occur in nearly every trial: between the cues before and after its own.
    /// </summary>
    private HashSet<string> FrameLabels()
    {
        int[] cues = [.. Enumerable.Range(0, _markers.Count).Where(i => _markers[i].Role is Role.Imagery or Role.Rest)];
        Dictionary<string, int> trialsWith = [];
        int trials = 0;
        for (int c = 0; c < cues.Length; c++)
        {
            if (_markers[cues[c]].Role != Role.Imagery)
            {
                continue;
            }

            trials++;
            int first = c == 0 ? 0 : cues[c - 1];
            int end = c == cues.Length - 1 ? _markers.Count : cues[c + 1];
            foreach (string label in _markers[first..end].Select(item => item.Marker.Label).Distinct())
            {
                trialsWith[label] = trialsWith.GetValueOrDefault(label) + 1;
            }
        }

        return [.. trialsWith.Where(count => count.Value >= FrameShare * trials).Select(count => count.Key)];
    }

    /// <summary>False where rest is a kind of trial, so that the pauses between trials have no marker.</summary>
    private bool RestMarkerEndsEveryTrial()
    {
        Role[] known = [.. _markers.Select(item => item.Role).Where(role => role != Role.Unknown)];
        int trials = 0;
        int ended = 0;
        for (int i = 0; i < known.Length - 1; i++)
        {
            if (known[i] == Role.Imagery && known[i + 1] != Role.Interruption)
            {
                trials++;
                ended += known[i + 1] == Role.Rest ? 1 : 0;
            }
        }

        return ended >= FrameShare * trials;
    }
}
