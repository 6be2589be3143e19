using Bci.Core;
using Bci.Core.Scoring;
using Bci.Core.Signals;
using Bci.Formats;

namespace Bci.Sessions.Participants;

/// <summary>Picks the recordings of earlier sessions with which a model is refined.</summary>
internal static class EarlierDays
{
    // Older trials than these add time and no accuracy, since the person changes.
    private const int EnoughTrials = 200;
    private const double LongestSeconds = 3600;

    /// <returns>The newest that have the model's channels and trials of its movements, in order of time.</returns>
    public static List<string> For(ParticipantSession today, ModelDescription model)
    {
        List<string> picked = [];
        int trials = 0;
        IEnumerable<StoredSession> earlier = today.Participant.Sessions().Where(session => session.Id != today.Id);
        foreach (StoredRun run in earlier.Reverse().SelectMany(NewestFirst))
        {
            if (trials >= EnoughTrials)
            {
                break;
            }

            if (
                run is { TrialCount: > 0, Record.Seconds: <= LongestSeconds }
                && TrialsFor(model, run) is > 0 and int count
            )
            {
                picked.Insert(0, run.Path);
                trials += count;
            }
        }

        return picked;
    }

    public static string[] MissingChannels(ModelDescription model, SignalInfo signal)
    {
        HashSet<string> present = [.. signal.Channels.Select(channel => ChannelNames.Key(channel.Name))];
        return [.. model.Channels.Where(channel => !present.Contains(ChannelNames.Key(channel)))];
    }

    private static IEnumerable<StoredRun> NewestFirst(StoredSession session) => session.Paths.Runs().Reverse();

    private static int TrialsFor(ModelDescription model, StoredRun run)
    {
        try
        {
            using IRecording recording = Recordings.Open(run.Path);
            if (MissingChannels(model, recording.Signal).Length > 0)
            {
                return 0;
            }

            int[] labels = [.. recording.Markers.Select(marker => CueSchedule.ClassOf(marker.Label, model.Classes))];
            return labels.Count(label => label >= 0 && label != model.RestClass);
        }
        catch (BadInputException)
        {
            // One damaged recording must not stand between a person and their feedback.
            return 0;
        }
    }
}
