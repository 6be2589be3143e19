using Bci.Calibration.Training;
using Bci.Core;
using Bci.Formats.Bids;
using Bci.Formats.BrainVision;

namespace Bci.Sessions.Participants;

internal static class RecordingCopy
{
    /// <summary>Writes a recording's samples into a data set, under other markers and sidecars.</summary>
    /// <param name="start">Null leaves the date out.</param>
    public static void Write(
        IRecording source,
        string headerPath,
        BidsRecording described,
        DateTime? start,
        CancellationToken stop
    )
    {
        Directory.CreateDirectory(Path.GetDirectoryName(headerPath)!);
        using (var writer = BrainVisionWriter.Create(headerPath, described.Signal, start))
        {
            foreach (Marker marker in described.Markers)
            {
                writer.Write(marker);
            }

            source.Stream(writer.Write, onGap: () => { }, stop);
        }

        BidsSidecars.Write(headerPath, described);
    }
}
