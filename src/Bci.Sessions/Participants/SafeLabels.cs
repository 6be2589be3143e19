using Bci.Core;
using Bci.Core.Scoring;
using Bci.Formats.Bids;
using Bci.Runtime.Devices;
using Bci.Runtime.Events;
using Bci.Runtime.Quality;
using Bci.Runtime.Recording;
using Bci.Runtime.Sham;
using Bci.Sessions.Protocols;

namespace Bci.Sessions.Participants;

/// <summary>Replaces free text in tasks and markers by numbers, the same text by the same number throughout.</summary>
internal sealed class SafeLabels
{
    private static readonly string[] OwnTasks =
    [
        "calibration",
        "check",
        "feedback",
        "imagery",
        "baseline",
        "mi",
        "game",
        "free",
    ];
    private static readonly string[] Outcomes = ["hit", "wrong", "timeout", "quiet", "false", "spoiled"];

    private readonly Dictionary<string, string> _markers = [];
    private readonly Dictionary<string, string> _tasks = [];
    private readonly Dictionary<string, string> _devices = [];

    public int RenamedMarkers => _markers.Count;

    public string Task(string task) => OwnTasks.Contains(task) ? task : Numbered(_tasks, task, "other");

    public Marker[] Markers(IEnumerable<Marker> markers, RunNotes notes, SignalInfo signal)
    {
        HashSet<string> own = OwnLabels(notes, signal);
        return
        [
            .. markers.Select(marker =>
                own.Contains(marker.Label) ? marker : marker with { Label = Safe(marker.Label, notes) }
            ),
        ];
    }

    /// <summary>The labels that bci writes itself, apart from the decoder's events.</summary>
    private static HashSet<string> OwnLabels(RunNotes notes, SignalInfo signal)
    {
        HashSet<string> labels =
        [
            MarkerLabels.Fixation,
            MarkerLabels.Beep,
            MarkerLabels.Rest,
            MarkerLabels.RestTrial,
            MarkerLabels.Target,
            MarkerLabels.Break,
            MarkerLabels.Pause,
            MarkerLabels.PauseEnd,
            BaselineSettings.EyesOpenLabel,
            BaselineSettings.EyesClosedLabel,
            Blinder.RunLabel,
            .. Enumerable.Range(1, Staircase.HighestLevel).Select(level => $"{Staircase.MarkerPrefix}{level}"),
            Marker.GapLabel,
            Marker.VoidLabel,
            SignalTexts.Good.Label,
            SignalTexts.Flat.Label,
            SignalTexts.Frozen.Label,
            SignalTexts.Disturbed.Label,
            .. Outcomes.Select(outcome => RecordedTrial.OutcomePrefix + outcome),
            .. notes.Cues.Select(known => known.Cue),
            .. notes.Cues.Select(known => RecordedTrial.CommandPrefix + known.Name),
        ];
        foreach (ChannelTexts texts in signal.Channels.Select(channel => new ChannelTexts(channel.Name)))
        {
            labels.UnionWith([texts.BadLabel, texts.GoodLabel]);
        }

        return labels;
    }

    private static string Numbered(Dictionary<string, string> known, string text, string prefix)
    {
        known.TryAdd(text, $"{prefix}{known.Count + 1}");
        return known[text];
    }

    private string Safe(string label, RunNotes notes)
    {
        if (CueSchedule.ClassOf(label, notes.Cues) is >= 0 and int cued)
        {
            return notes.Cues[cued].Cue;
        }

        return EventMarkers.Parse(label)?.Label ?? DeviceLabel(label, notes) ?? Numbered(_markers, label, "marker-");
    }

    /// <summary>When a device was triggered is data; its name is the lab's text.</summary>
    /// <returns>Null for any other marker.</returns>
    private string? DeviceLabel(string label, RunNotes notes)
    {
        IEnumerable<string> changes = notes.Cues.Select(known => $":on:{known.Name}").Append(":off");
        string? change = changes.FirstOrDefault(ending => label.EndsWith(ending, StringComparison.Ordinal));
        if (change is null || !label.StartsWith(DeviceOutput.MarkerPrefix, StringComparison.Ordinal))
        {
            return null;
        }

        return Numbered(_devices, label[..^change.Length], DeviceOutput.MarkerPrefix) + change;
    }
}
