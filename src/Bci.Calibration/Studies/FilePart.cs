using Bci.Calibration.Training;
using Bci.Core;
using Bci.Core.Scoring;

namespace Bci.Calibration.Studies;

/// <summary>A recording, or half of its trials: <c>day1.edf#first-half</c>.</summary>
/// <param name="Half">0 or 1; null for all of it.</param>
internal sealed record FilePart(string File, int? Half)
{
    private static readonly string[] Suffixes = ["#first-half", "#second-half"];

    public static FilePart Parse(string name) =>
        Array.FindIndex(Suffixes, suffix => name.EndsWith(suffix, StringComparison.OrdinalIgnoreCase))
            is >= 0
                and var half
            ? new(name[..^Suffixes[half].Length], half)
            : new(name, null);

    public bool Overlaps(FilePart other) =>
        Path.GetFullPath($"./{File}") == Path.GetFullPath($"./{other.File}")
        && (Half is null || other.Half is null || Half == other.Half);

    /// <summary>The halves meet at the middle cue, so no sample is in both. A half is read into memory, and the whole is then disposed.</summary>
    public IRecording Cut(IRecording whole, IReadOnlyList<ClassCue> classes)
    {
        if (Half is null)
        {
            return whole;
        }

        using (whole)
        {
            Marker[] cues = [.. whole.Markers.Where(marker => CueSchedule.ClassOf(marker.Label, classes) >= 0)];
            if (cues.Length < 2)
            {
                throw new BadInputException(
                    $"'{whole.Name}' has {cues.Length} cues of the study's classes, so it cannot be halved. Check \"classes\" against 'bci info'."
                );
            }

            long middle = Math.Min(cues[cues.Length / 2].Sample, whole.SampleCount),
                first = Half == 0 ? 0 : middle,
                end = Half == 0 ? middle : whole.SampleCount;
            int channels = whole.Signal.Channels.Count;
            float[] samples = whole.ReadAll(channels: null, CancellationToken.None);
            return new MemoryRecording(
                whole.Name + Suffixes[Half.Value],
                whole.Signal,
                samples.AsMemory((int)first * channels, (int)(end - first) * channels),
                [
                    .. whole
                        .Markers.Where(marker => marker.Sample >= first && marker.Sample < end)
                        .Select(marker => marker with { Sample = marker.Sample - first }),
                ]
            );
        }
    }
}
