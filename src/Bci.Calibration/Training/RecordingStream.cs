using Bci.Core;

namespace Bci.Calibration.Training;

internal static class RecordingStream
{
    private const int BlockValues = 1 << 16;

    /// <summary>Reads a recording to its end in blocks that never span a gap.</summary>
    public static void Stream(
        this IRecording recording,
        Action<ReadOnlySpan<float>> onBlock,
        Action onGap,
        CancellationToken cancellation
    )
    {
        int channels = recording.Signal.Channels.Count;
        float[] block = new float[Math.Max(1, BlockValues / channels) * channels];
        var gaps = new Queue<long>(recording.Markers.Where(marker => marker.IsGap).Select(marker => marker.Sample));
        long position = 0;
        while (true)
        {
            cancellation.ThrowIfCancellationRequested();
            while (gaps.TryPeek(out long due) && due <= position)
            {
                gaps.Dequeue();
                onGap();
            }

            long untilGap = gaps.TryPeek(out long gap) ? gap - position : long.MaxValue;
            long wanted = Math.Min(block.Length / channels, untilGap);
            int count = recording.Read(block.AsSpan(0, (int)wanted * channels));
            if (count == 0)
            {
                return;
            }

            onBlock(block.AsSpan(0, count * channels));
            position += count;
        }
    }
}
