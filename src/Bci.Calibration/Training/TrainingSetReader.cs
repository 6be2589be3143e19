using Bci.Calibration.Fitting;
using Bci.Calibration.Storage;
using Bci.Core;
using Bci.Core.Scoring;
using Bci.Core.Signals;

namespace Bci.Calibration.Training;

/// <summary>Reads recordings for calibration. Unfit cues or channels are refused before any long work.</summary>
internal static class TrainingSetReader
{
    public const int FewestTrials = 5;

    /// <param name="choose">Picks the pipeline's channels from the EEG channels that all recordings share.</param>
    public static TrainingSet Read(
        IReadOnlyList<IRecording> own,
        CalibrationOptions options,
        Func<IReadOnlyList<string>, IReadOnlyList<string>> choose,
        List<string> warnings,
        CancellationToken cancellation
    )
    {
        IRecording[] recordings = [.. options.Pool, .. own];
        CueSchedule[] schedules = [.. recordings.Select(recording => Schedule(recording, options, warnings))];
        int firstScored = own.Count > 0 ? options.Pool.Count : 0;
        BalanceRest(schedules, firstScored, options.RestClass);
        RequireCues(recordings[firstScored..], options);
        RequireEnoughTrials(schedules[firstScored..], options.Classes);
        RequireDistinct(options.Channels ?? []);
        IReadOnlyList<string> channels = options.Channels
            ?? choose(SharedChannels([.. own, .. options.Pool], warnings));

        double seconds = recordings.Sum(recording => recording.SampleCount / recording.Signal.SampleRateHz);
        long samples = (long)(seconds * Hop.RateHz);
        var store = RowStore.For(samples * channels.Count);
        var runs = new Run[recordings.Length];
        Cores.For(runs.Length, r =>
        {
            bool pooled = r < options.Pool.Count;
            runs[r] = Run.Read(recordings[r], channels, schedules[r], pooled, store, cancellation);
        });

        // A model that is being refined needs all of its channels.
        if (options.From.IsEmpty)
        {
            int[] good = ChannelScreening.GoodChannels(runs[firstScored..], channels, warnings);
            if (good.Length < channels.Count)
            {
                string[] names = [.. good.Select(channel => channels[channel])];
                var narrowStore = RowStore.For(samples * good.Length);
                Run[] narrowed = [.. runs.Select(run => run.KeepChannels(good, narrowStore))];
                return NoiseRepair.Apply(new TrainingSet(names, options.Classes, narrowed, cancellation), warnings);
            }
        }

        return NoiseRepair.Apply(new TrainingSet([.. channels], options.Classes, runs, cancellation), warnings);
    }

    private static CueSchedule Schedule(IRecording recording, CalibrationOptions options, List<string> warnings)
    {
        CueSchedule schedule = Cues.Schedule(recording, options.Classes, options.RestCue, options.RestClass, warnings);
        return schedule with { Span = options.Span };
    }

    /// <summary>
    /// The scored runs are judged together: the short pieces of a run that was resumed are lopsided by chance.
    /// </summary>
    private static void BalanceRest(CueSchedule[] schedules, int firstScored, int? restClass)
    {
        if (restClass is not { } rest)
        {
            return;
        }

        IEnumerable<Trial> scored = schedules[firstScored..].SelectMany(schedule => schedule.Trials);
        int end = CueSchedule.RestOutnumbers(scored, rest) ? schedules.Length : firstScored;
        for (int run = 0; run < end; run++)
        {
            schedules[run] = schedules[run].WithBalancedRest(rest);
        }
    }

    private static void RequireCues(IRecording[] recordings, CalibrationOptions options)
    {
        List<string> cues = [.. options.Classes.SelectMany(wanted => wanted.AllCues())];
        if (options.RestCue is not null)
        {
            cues.Add(options.RestCue);
        }

        Cues.RequirePresent(recordings, [.. cues]);
    }

    private static void RequireEnoughTrials(CueSchedule[] schedules, IReadOnlyList<ClassCue> classes)
    {
        Trial[] trials = [.. schedules.SelectMany(schedule => schedule.Trials)];
        foreach ((int label, ClassCue cue) in classes.Index())
        {
            int count = trials.Count(trial => trial.Label == label);
            if (count < FewestTrials)
            {
                throw new BadInputException(
                    $"Class '{cue.Name}' (cue '{cue.Cue}') has too few trials: "
                        + $"{count} with {Trial.EndSeconds} s of signal after the cue, "
                        + $"where at least {FewestTrials} are needed and 20 are advisable. "
                        + "Record more trials, or add another run."
                );
            }
        }
    }

    private static void RequireDistinct(IReadOnlyList<string> channels)
    {
        foreach (IGrouping<string, string> names in channels.GroupBy(ChannelNames.Key))
        {
            if (names.Count() > 1)
            {
                throw new BadInputException($"The channel '{names.First()}' is listed twice. Name each channel once.");
            }
        }
    }

    /// <summary>Those EEG channels of the first recording that all others have too.</summary>
    private static string[] SharedChannels(IRecording[] recordings, List<string> warnings)
    {
        IRecording first = recordings[0];
        var eeg = first.Signal.Channels.Where(channel => channel.Kind == ChannelKind.Eeg);
        string[] shared = [.. eeg.Select(channel => channel.Name.Trim().TrimEnd('.'))];
        if (shared.Length == 0)
        {
            throw new BadInputException($"'{first.Name}' has no EEG channel. If it has, name them with --channels.");
        }

        foreach (IRecording recording in recordings.Skip(1))
        {
            HashSet<string> keys = [.. recording.Signal.Channels.Select(channel => ChannelNames.Key(channel.Name))];
            string[] present = Array.FindAll(shared, name => keys.Contains(ChannelNames.Key(name)));
            if (present.Length == 0)
            {
                throw new BadInputException(
                    $"'{recording.Name}' has none of the channels of '{first.Name}' ({string.Join(", ", shared)}). "
                        + "Calibrate on recordings of one cap."
                );
            }

            if (present.Length < shared.Length)
            {
                string missing = string.Join(", ", shared.Except(present));
                warnings.Add($"'{recording.Name}' lacks {missing}, so the model does without them.");
            }

            shared = present;
        }

        return shared;
    }
}
