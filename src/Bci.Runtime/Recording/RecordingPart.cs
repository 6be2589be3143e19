using Bci.Core;
using Bci.Formats;
using Bci.Formats.Bids;
using Bci.Formats.BrainVision;
using Bci.Runtime.Outputs;

namespace Bci.Runtime.Recording;

/// <summary>One set of BrainVision files. A run has several only if a write failed. One thread at a time.</summary>
/// <remarks>Samples are counted from the start of the run, except in the files.</remarks>
internal sealed class RecordingPart(
    RecordingTarget target,
    BrainVisionWriter writer,
    SignalInfo signal,
    long firstSample,
    RunNotes notes
)
{
    /// <summary>
    /// events.tsv is written whole each time, from events in memory. Past this many, a run does without the table until
    /// its end. Readers then take the marker file, which only grows at its end.
    /// </summary>
    public const int MostLiveEvents = 500;

    private readonly bool _isBids = target.IsBids;
    private readonly BadChannelTally _badChannels = new();

    // Null once they are too many.
    private List<Marker>? _bidsEvents = [];
    private bool _isListed;
    private bool _isClosed;

    public RecordingTarget Target => target;

    public long FirstSample { get; } = firstSample;

    /// <summary>The sample after the last one that has reached the file.</summary>
    public long EndSample { get; private set; } = firstSample;

    /// <summary>Whether events have been written that the BIDS sidecars lack.</summary>
    public bool HasNewEvents { get; private set; }

    public void Write(List<Marker> markers)
    {
        foreach (Marker marker in markers)
        {
            if (FirstSample > 0 && marker.Sample < FirstSample)
            {
                continue;
            }

            Marker inFile = marker with { Sample = marker.Sample - FirstSample };
            writer.Write(inFile);
            _badChannels.Add(inFile);
            if (_isBids && _bidsEvents is not null)
            {
                _bidsEvents.Add(inFile);
                HasNewEvents = true;
            }
        }

        writer.Flush();
    }

    /// <param name="samples">[sample, channel], µV.</param>
    public void Write(ReadOnlySpan<float> samples)
    {
        writer.Write(samples);
        writer.Flush();
        EndSample = FirstSample + writer.SampleCount;
    }

    /// <summary>Waits for the disk and then renews the sidecars, so they never state more than it holds.</summary>
    public void Sync()
    {
        writer.Flush(toDisk: true);
        WriteSidecars();
    }

    public void WriteSidecars()
    {
        if (!_isBids)
        {
            return;
        }

        if (_bidsEvents?.Count > MostLiveEvents)
        {
            File.Delete(target.EventsPath);
            _bidsEvents = null;
        }

        IReadOnlyList<Marker>? events = _bidsEvents;
        if (events is null && _isClosed)
        {
            events = StoredMarkers();
        }

        long sampleCount = EndSample - FirstSample;
        var recording = new BidsRecording(signal, sampleCount, events ?? [])
        {
            ListsEvents = events is not null,
            Cues = notes.Cues,
            MainsHz = notes.MainsHz,
            BadChannels = _badChannels.BadChannels(signal, sampleCount),
        };
        BidsSidecars.Write(target.HeaderPath, recording);
        HasNewEvents = false;
        if (!_isListed)
        {
            // A table that is open in a spreadsheet must not stop a recording. The next sync tries again.
            WriteFailures.Ignore(ListParticipant);
        }
    }

    public void Close()
    {
        writer.Dispose();
        _isClosed = true;
        if (_bidsEvents is null)
        {
            WriteSidecars();
        }
    }

    /// <summary>After a failed write: closes the files, and cuts them back to whole samples and whole lines.</summary>
    public void Abandon()
    {
        WriteFailures.Ignore(writer.Dispose);
        WriteFailures.Ignore(() =>
            EndSample = FirstSample + RecordingRepair.CutTornSample(target, signal.Channels.Count)
        );
        WriteFailures.Ignore(() => RecordingRepair.CutTornMarker(target));
        _bidsEvents?.RemoveAll(marker => marker.Sample >= EndSample - FirstSample);
        _isClosed = true;
    }

    private IReadOnlyList<Marker> StoredMarkers()
    {
        // The reader would take a table for the curated form of the markers.
        File.Delete(target.EventsPath);
        using IRecording stored = Recordings.Open(target.HeaderPath);
        return stored.Markers;
    }

    private void ListParticipant()
    {
        ParticipantsTable.Complete(BidsName.RootOf(target.HeaderPath)!);
        _isListed = true;
    }
}
