using Bci.Core;

namespace Bci.Calibration.Training;

/// <summary>For methods that need all of a recording at once.</summary>
internal static class WholeRecordings
{
    private const long MostValues = 500_000_000;

    /// <summary>Reads a recording into memory: [sample, channel], µV.</summary>
    /// <param name="channels">Those to keep; null for all.</param>
    public static float[] ReadAll(this IRecording recording, int[]? channels, CancellationToken cancellation)
    {
        int width = recording.Signal.Channels.Count;
        channels ??= [.. Enumerable.Range(0, width)];
        float[] samples = Allocate(recording.Name, recording.SampleCount * channels.Length);
        int filled = 0;
        recording.Stream(Append, onGap: () => { }, cancellation);
        return filled == samples.Length ? samples : samples[..filled];

        void Append(ReadOnlySpan<float> block)
        {
            for (int start = 0; start < block.Length; start += width)
            {
                foreach (int channel in channels)
                {
                    samples[filled] = block[start + channel];
                    filled++;
                }
            }
        }
    }

    /// <exception cref="BadInputException">The recording has too many values to be held in memory.</exception>
    public static float[] Allocate(string name, long values)
    {
        if (values > MostValues)
        {
            throw new BadInputException(
                $"'{name}' holds {values} values, and this method takes {MostValues} at most. "
                    + "Use fewer channels or a shorter recording."
            );
        }

        return new float[values];
    }

    /// <summary>Refuses a file that is named twice, under any spelling of its path.</summary>
    public static void RequireDistinct(IEnumerable<IRecording> recordings)
    {
        IEnumerable<IRecording> files = recordings.Where(recording => File.Exists(recording.Name));
        foreach (IGrouping<string, string> spellings in files.GroupBy(IdentityOf, recording => recording.Name))
        {
            if (spellings.Count() > 1)
            {
                throw new BadInputException(
                    $"'{spellings.First()}' is given twice, "
                        + "so cross-validation would test on trials that it has trained on. Name each recording once."
                );
            }
        }
    }

    // Two streams of one file differ in their markers.
    private static string IdentityOf(IRecording recording) =>
        $"{Path.GetFullPath(recording.Name)}\n{string.Join('\n', recording.Markers)}";
}
