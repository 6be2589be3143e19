using Bci.Core;
using Bci.Core.Scoring;
using Bci.Formats;
using Bci.Formats.Bids;
using Bci.Formats.Files;
using Bci.Runtime.Outputs;
using Bci.Runtime.Quality;
using Bci.Runtime.Recording;
using Bci.Sessions.Results;

namespace Bci.Sessions.Participants;

/// <summary>
/// Derives all that a session's recordings give: scores, bad channels, rhythms and pages. Its caller holds the lock.
/// </summary>
/// <remarks>Every step can be repeated, so a kill in the middle of one costs nothing.</remarks>
/// <param name="warnings">Receives what could not be done.</param>
internal sealed class SessionCloser(Participant participant, SessionPaths paths, List<string> warnings)
{
    // A longer recording is hours of free control. Reading it all would hold up the end of the session.
    private const double LongestReadSeconds = 2 * 3600;
    private const double ShortestCheckedSeconds = 10;
    private const int MostRhythmTrials = 600;
    private const int FewestTrialsOfAClass = 5;

    /// <summary>Mends and scores the recordings that were cut off.</summary>
    /// <returns>The record, with the score of all recordings.</returns>
    public SessionRecord Mend(SessionRecord record)
    {
        foreach (string folder in (string[])[paths.EegFolder, paths.Folder, Path.Combine(paths.Folder, "eeg")])
        {
            Array.ForEach(Folders.Files(folder, ".bci-*.part"), File.Delete);
        }

        foreach (string header in paths.Recordings().Where(header => StoredRun.Read(header) is null))
        {
            Attempt($"'{header}' could not be mended", () => Mend(header));
        }

        IEnumerable<Tally> scores = paths.Runs().Select(run => run.Record.Score).OfType<Tally>();
        return record with { Feedback = scores.Any() ? scores.Aggregate((sum, next) => sum.Plus(next)) : null };
    }

    /// <param name="record">With the state in which the session has ended.</param>
    public void Close(SessionRecord record)
    {
        record = Mend(record) with { IsClosed = false };
        if (paths.Recordings().Length == 0 && !participant.Models().Any(model => model.Record.Session == paths.Id))
        {
            Discard();
            return;
        }

        paths.Save(record);
        Attempt("The data set's tables could not be written", participant.DataSet.Describe);
        foreach (StoredRun run in paths.Runs().Where(NeedsChannelCheck))
        {
            Attempt($"The channels of '{run.Path}' could not be checked", () => MarkBadChannels(run));
        }

        record = record with { Rhythms = MeasureRhythms() };
        paths.Save(record);
        if (participant.DataSet.Reports is { } reports)
        {
            var session = new StoredSession(paths, record);
            Attempt("The session's report could not be written", () => reports.WriteSession(participant, session));
            Attempt("The progress page could not be written", () => reports.WriteProgress(participant));
        }

        paths.Save(record with { IsClosed = true });
    }

    private static void Mend(string header)
    {
        RecordingRepair.Renew(new RecordingTarget(header));
        if (File.Exists(header))
        {
            StoredRun run = StoredRun.Measure(header);
            (run with { Record = run.Record with { WasCutOff = true } }).Save();
        }
    }

    private static bool NeedsChannelCheck(StoredRun run) =>
        run.Record is { ChannelsChecked: false, Seconds: >= ShortestCheckedSeconds and <= LongestReadSeconds };

    /// <summary>
    /// Readers leave a bad channel out. One that is bridged or has mains still holds EEG, so it is not marked.
    /// </summary>
    private static void MarkBadChannels(StoredRun run)
    {
        Dictionary<string, string> bad = BidsChannels.BadBeside(run.Path);
        using IRecording recording = Recordings.Open(run.Path);
        SignalInfo signal = BidsChannels.WithBadAsEeg(recording.Signal, bad);
        int known = bad.Count;
        foreach (ChannelQuality channel in SignalCheck.Of(recording).Channels)
        {
            if (channel.Status is ChannelStatus.Flat or ChannelStatus.Railed or ChannelStatus.Noisy)
            {
                bad[channel.Name] = $"{channel.StatusName} for over a third of the run";
            }
        }

        if (bad.Count > known && BadChannelTally.AreFew(bad.Count, signal))
        {
            AtomicFile.WriteText($"{BidsName.StemOf(run.Path)}_channels.tsv", BidsChannels.Table(signal, bad));
        }

        (run with { Record = run.Record with { ChannelsChecked = true } }).Save();
    }

    private Rhythms? MeasureRhythms()
    {
        List<StoredRun> runs = [];
        Dictionary<ClassCue, int> trials = [];
        foreach (
            StoredRun run in paths
                .Runs()
                .Where(run => run is { TrialCount: > 0, Record.Seconds: <= LongestReadSeconds })
        )
        {
            if (trials.Values.Sum() < MostRhythmTrials)
            {
                runs.Add(run);
                foreach (ClassCue cue in RunNotes.Read(run.Files).Cues)
                {
                    trials[cue] = trials.GetValueOrDefault(cue) + run.Record.Trials.GetValueOrDefault(cue.Name);
                }
            }
        }

        ClassCue[] classes =
        [
            .. trials.Keys.Where(cue => trials[cue] >= FewestTrialsOfAClass).DistinctBy(cue => cue.Name),
        ];
        Rhythms? rhythms = null;
        if (classes.Any(known => !MarkerLabels.NamesRest(known.Name)))
        {
            using var opened = new OpenRecordings();
            Attempt("The rhythms could not be measured", () =>
                rhythms = RhythmMeter.Measure(opened.Open(runs.Select(run => run.Path)), classes)
            );
        }

        return rhythms;
    }

    private void Discard()
    {
        // With no recording beside them, the positions describe nothing.
        if (Folders.Files(paths.EegFolder, "*_eeg.*").Length == 0)
        {
            Array.ForEach(Folders.Files(paths.EegFolder, "*_space-CapTrak_*"), File.Delete);
        }

        Folders.Delete(paths.Folder);
        Folders.Prune(paths.Folder, paths.Root);
        Folders.Prune(paths.EegFolder, paths.Root);
    }

    private void Attempt(string failureText, Action work)
    {
        try
        {
            work();
        }
        catch (Exception failure) when (WriteFailures.Is(failure))
        {
            warnings.Add($"{failureText}: {failure.Message}");
        }
    }
}
