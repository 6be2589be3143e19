using Bci.Core;
using Bci.Formats;

namespace Bci.Bench;

/// <summary>
/// Opens a recording and reads every sample. The answer has the last instant, so that the peer can be held to it.
/// </summary>
internal static class ReadingBenchmark
{
    public static object Run(string[] arguments)
    {
        float[] last = [];
        double seconds = Measure.CpuSeconds(runs: 3, () =>
        {
            using IRecording recording = Recordings.Open(arguments[0]);
            int channels = recording.Signal.Channels.Count;
            float[] block = new float[1024 * channels];
            for (int count = recording.Read(block); count > 0; count = recording.Read(block))
            {
                last = block[((count - 1) * channels)..(count * channels)];
            }
        });
        return new { seconds, last };
    }
}
