using Bci.Core;
using Bci.Formats;
using Bci.Formats.Bids;

namespace Bci.Runtime.Recording;

/// <summary>Puts the files of a recording in order after a failed write, a kill or a power cut.</summary>
internal static class RecordingRepair
{
    /// <returns>The number of whole samples.</returns>
    public static long CutTornSample(RecordingTarget target, int channelCount)
    {
        using var data = new FileStream(target.DataPath, FileMode.Open, FileAccess.Write, FileShare.Read);
        long sampleBytes = sizeof(float) * channelCount;
        long samples = data.Length / sampleBytes;
        data.SetLength(samples * sampleBytes);
        return samples;
    }

    /// <summary>Half a line could read as a cue at another sample.</summary>
    public static void CutTornMarker(RecordingTarget target)
    {
        int wholeBytes = File.ReadAllBytes(target.MarkerPath).AsSpan().LastIndexOf((byte)'\n') + 1;
        using var markers = new FileStream(target.MarkerPath, FileMode.Open, FileAccess.Write, FileShare.Read);
        markers.SetLength(wholeBytes);
    }

    /// <summary>
    /// Renews the sidecars of a BIDS recording from its markers, which are up to a second ahead of them. A recording
    /// that never got a sample is deleted, since no program would open it.
    /// </summary>
    public static void Renew(RecordingTarget target)
    {
        if (!File.Exists(target.DataPath) || new FileInfo(target.DataPath).Length == 0)
        {
            target.Delete();
            return;
        }

        CutTornMarker(target);

        // The reader would take the table for the curated form of the markers.
        File.Delete(target.EventsPath);
        RunNotes notes = RunNotes.Read(target);
        Dictionary<string, string> bad = BidsChannels.BadBeside(target.HeaderPath);
        BidsRecording found;
        using (IRecording recording = Recordings.Open(target.HeaderPath))
        {
            SignalInfo signal = BidsChannels.WithBadAsEeg(recording.Signal, bad);
            found = new BidsRecording(signal, recording.SampleCount, recording.Markers);
        }

        CutTornSample(target, found.Signal.Channels.Count);
        BidsSidecars.Write(
            target.HeaderPath,
            found with
            {
                Cues = notes.Cues,
                MainsHz = notes.MainsHz,
                BadChannels = bad,
            }
        );
    }
}
