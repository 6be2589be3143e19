using System.Text.Json.Nodes;
using Bci.Core;
using Bci.Formats.Files;

namespace Bci.Formats.Bids;

/// <summary>The files that make a recording part of a BIDS-EEG data set (Pernet et al. 2019).</summary>
internal static class BidsSidecars
{
    public const string BidsVersion = "1.9.0";

    private const string ReadMe = """
        EEG recordings in the Brain Imaging Data Structure, written by Bci.Runtime.

        Each recording's events.tsv holds its cues and, where there was feedback, the commands and the trials' outcomes.
        Electrode positions are nominal, not measured. Models, decision logs and reports, if any, are under derivatives/bci.

        """;

    /// <summary>
    /// Writes or renews the sidecars of the recording at <paramref name="path"/>, each whole or not at all.
    /// </summary>
    /// <param name="path">A <see cref="BidsName.HeaderPath"/>.</param>
    public static void Write(string path, BidsRecording recording)
    {
        foreach ((string file, string text) in Compose(path, recording))
        {
            AtomicFile.WriteText(file, text);
        }
    }

    /// <summary>The recording's own files, and those of its session and its data set that are missing.</summary>
    public static IEnumerable<(string Path, string Text)> Compose(string path, BidsRecording recording)
    {
        string stem = BidsName.StemOf(path)
            ?? throw new ArgumentException($"'{path}' is not a BIDS name.", nameof(path));
        yield return ($"{stem}_eeg.json", BidsText.Json(Describe(stem, recording)));
        yield return ($"{stem}_channels.tsv", BidsChannels.Table(recording.Signal, recording.BadChannels));
        if (recording.ListsEvents)
        {
            yield return ($"{stem}_events.tsv", BidsEvents.Table(recording));
        }

        if (!File.Exists($"{stem}_events.json"))
        {
            yield return ($"{stem}_events.json", BidsText.Json(BidsEvents.Legend()));
        }

        if (BidsName.RootOf(path) is not { } root)
        {
            yield break;
        }

        foreach ((string, string) file in BidsElectrodes.Compose(path, recording.Signal).Concat(TopFiles(root)))
        {
            yield return file;
        }
    }

    /// <summary>The description and the README of a new data set; nothing for one that has a description.</summary>
    public static IEnumerable<(string Path, string Text)> TopFiles(string root)
    {
        string descriptionPath = Path.Combine(root, "dataset_description.json");
        if (File.Exists(descriptionPath))
        {
            yield break;
        }

        if (!Directory.Exists(root) || !Directory.EnumerateFiles(root, "README*").Any())
        {
            yield return (Path.Combine(root, "README"), ReadMe);
        }

        var description = new JsonObject
        {
            ["Name"] = Path.GetFileName(root),
            ["BIDSVersion"] = BidsVersion,
            ["DatasetType"] = "raw",
        };
        yield return (descriptionPath, BidsText.Json(description));
    }

    private static JsonObject Describe(string stem, BidsRecording recording) =>
        new()
        {
            ["TaskName"] = BidsName.TaskOf(stem) ?? BidsText.Missing,
            ["SamplingFrequency"] = recording.Signal.SampleRateHz,
            ["EEGReference"] = BidsText.Missing,
            ["PowerLineFrequency"] = recording.MainsHz is { } hz ? JsonValue.Create(hz) : JsonValue.Create("n/a"),
            ["SoftwareFilters"] = BidsText.Missing,
            ["EEGChannelCount"] = recording.Signal.IndicesOf(ChannelKind.Eeg).Length,
            ["RecordingDuration"] = recording.SampleCount / recording.Signal.SampleRateHz,
        };
}
