using Bci.Calibration.Training;
using Bci.Core;
using Bci.Core.Scoring;

namespace Bci.Sessions.Studies;

/// <summary>A recording, or half of its trials: <c>day1.edf#first-half</c>.</summary>
/// <param name="Half">0 or 1; null for all of it.</param>
internal sealed record FilePart(string File, int? Half)
{
    private static readonly string[] Suffixes = ["#first-half", "#second-half"];

    /// <summary>After <c>#stream=</c>: what <c>--stream</c> takes.</summary>
    public string? Stream { get; private init; }

    /// <summary>After <c>#labels=</c>: what <c>--events</c> takes, relative to the data set's folder.</summary>
    public string? Labels { get; private init; }

    public static FilePart Parse(string name)
    {
        int mark = name.LastIndexOf('#');
        string[] setting = mark > 0 ? name[mark..].Split('=', 2) : [];
        if (setting is ["#stream" or "#labels", _])
        {
            FilePart part = Parse(name[..mark]);
            return setting[0] == "#stream" ? part with { Stream = setting[1] } : part with { Labels = setting[1] };
        }

        int half = Array.FindIndex(Suffixes, suffix => name.EndsWith(suffix, StringComparison.OrdinalIgnoreCase));
        return half < 0 ? new FilePart(name, null) : Parse(name[..^Suffixes[half].Length]) with { Half = half };
    }

    public bool Overlaps(FilePart other)
    {
        bool sameFile = Path.GetFullPath($"./{File}") == Path.GetFullPath($"./{other.File}");
        bool sameStream = Stream is null || other.Stream is null || Stream == other.Stream;
        return sameFile && sameStream && (Half is null || other.Half is null || Half == other.Half);
    }

    /// <summary>The halves meet at the middle cue, so no sample is in both.</summary>
    /// <remarks>A half is read into memory, and <paramref name="whole"/> is then disposed.</remarks>
    public IRecording Cut(IRecording whole, IReadOnlyList<ClassCue> classes)
    {
        if (Half is not { } half)
        {
            return whole;
        }

        using (whole)
        {
            long middle = MiddleCue(whole, classes);
            long first = half == 0 ? 0 : middle;
            long end = half == 0 ? middle : whole.SampleCount;
            int channels = whole.Signal.Channels.Count;
            float[] all = whole.ReadAll(channels: null, CancellationToken.None);
            Memory<float> samples = all.AsMemory((int)first * channels, (int)(end - first) * channels);
            IEnumerable<Marker> markers = whole
                .Markers.Where(marker => marker.Sample >= first && marker.Sample < end)
                .Select(marker => marker with { Sample = marker.Sample - first });
            return new MemoryRecording(whole.Name + Suffixes[half], whole.Signal, samples, [.. markers]);
        }
    }

    private static long MiddleCue(IRecording whole, IReadOnlyList<ClassCue> classes)
    {
        Marker[] cues = [.. whole.Markers.Where(marker => CueSchedule.ClassOf(marker.Label, classes) >= 0)];
        if (cues.Length < 2)
        {
            throw new BadInputException(
                $"'{whole.Name}' has {cues.Length} cues of the study's classes, so it cannot be halved. "
                    + "Check \"classes\" against 'bci info'."
            );
        }

        return Math.Min(cues[cues.Length / 2].Sample, whole.SampleCount);
    }
}
