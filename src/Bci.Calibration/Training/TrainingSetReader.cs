using Bci.Calibration.Fitting;
using Bci.Core;
using Bci.Core.Scoring;
using Bci.Core.Signals;

namespace Bci.Calibration.Training;

/// <summary>Reads recordings for calibration, and refuses them before any long work if their cues or channels will not do.</summary>
internal static class TrainingSetReader
{
    public const int FewestTrials = 5;

    /// <param name="choose">Narrows the EEG channels that all recordings share to those that the pipeline wants.</param>
    public static TrainingSet Read(
        IReadOnlyList<IRecording> own,
        CalibrationOptions options,
        Func<IReadOnlyList<string>, IReadOnlyList<string>> choose,
        List<string> warnings,
        CancellationToken cancellation
    )
    {
        IRecording[] recordings = [.. options.Pool, .. own];
        CueSchedule[] schedules =
        [
            .. recordings.Select(recording => Cues.Schedule(recording, options.Classes, options.RestCue, warnings)),
        ];
        int firstScored = own.Count > 0 ? options.Pool.Count : 0;
        Cues.RequirePresent(
            recordings[firstScored..],
            [.. options.Classes.Select(c => c.Cue), .. options.RestCue is { } rest ? [rest] : Array.Empty<string>()]
        );
        foreach ((int label, ClassCue cue) in options.Classes.Index())
        {
            int count = schedules[firstScored..].Sum(schedule => schedule.Trials.Count(trial => trial.Label == label));
            if (count < FewestTrials)
            {
                throw new BadInputException(
                    $"Class '{cue.Name}' (cue '{cue.Cue}') has too few trials: {count} with {Trial.EndSeconds} s of signal after the cue, where at least {FewestTrials} are needed and 20 are advisable. "
                        + "Record more trials, or add another run."
                );
            }
        }

        IReadOnlyList<string> channels = options.Channels
            ?? choose(SharedChannels([.. own, .. options.Pool], warnings));
        if (
            channels.GroupBy(ChannelNames.Key).FirstOrDefault(names => names.Count() > 1) is { } twice
            && options.Channels is not null
        )
        {
            throw new BadInputException($"The channel '{twice.First()}' is listed twice. Name each channel once.");
        }

        var runs = new Run[recordings.Length];
        Cores.For(runs.Length, r =>
            runs[r] = Run.Read(recordings[r], channels, schedules[r], pooled: r < options.Pool.Count, cancellation)
        );
        int[] good = options.From.IsEmpty
            ? ChannelScreening.GoodChannels(runs[firstScored..], channels, warnings)
            : [.. Enumerable.Range(0, channels.Count)];
        return new TrainingSet(
            [.. good.Select(i => channels[i])],
            options.Classes,
            good.Length == channels.Count ? runs : [.. runs.Select(run => run.KeepChannels(good))],
            cancellation
        );
    }

    private static string[] SharedChannels(IRecording[] recordings, List<string> warnings)
    {
        string[] first =
        [
            .. recordings[0]
                .Signal.Channels.Where(channel => channel.Kind == ChannelKind.Eeg)
                .Select(channel => channel.Name.Trim().TrimEnd('.')),
        ];
        string[] shared =
            first.Length > 0
                ? first
                : throw new BadInputException(
                    $"'{recordings[0].Name}' has no EEG channel. If it has, name them with --channels."
                );
        foreach (IRecording recording in recordings.Skip(1))
        {
            HashSet<string> keys = [.. recording.Signal.Channels.Select(channel => ChannelNames.Key(channel.Name))];
            ILookup<bool, string> present = shared.ToLookup(name => keys.Contains(ChannelNames.Key(name)));
            if (!present[true].Any())
            {
                throw new BadInputException(
                    $"'{recording.Name}' has none of the channels of '{recordings[0].Name}' ({string.Join(", ", shared)}). Calibrate on recordings of one cap."
                );
            }

            if (present[false].Any())
            {
                warnings.Add(
                    $"'{recording.Name}' lacks {string.Join(", ", present[false])}, so the model does without them."
                );
            }

            shared = [.. present[true]];
        }

        return shared;
    }
}
