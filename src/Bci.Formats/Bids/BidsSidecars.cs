using System.Text.Json;
using System.Text.Json.Nodes;
using Bci.Core;
using Bci.Formats.Channels;
using Bci.Formats.Files;
using Bci.Formats.Text;

namespace Bci.Formats.Bids;

/// <summary>The files that make a recording part of a BIDS-EEG data set (Pernet et al. 2019).</summary>
internal static class BidsSidecars
{
    /// <summary>
    /// Writes or renews the sidecars of the recording at <paramref name="path"/>, each whole or not at all.
    /// </summary>
    /// <param name="path">A <see cref="BidsName.HeaderPath"/>.</param>
    public static void Write(
        string path,
        SignalInfo signal,
        long sampleCount,
        IEnumerable<Marker> markers,
        double? mainsHz = null,
        string? reference = null
    )
    {
        foreach ((string file, string text) in Compose(path, signal, sampleCount, markers, mainsHz, reference))
        {
            AtomicFile.WriteText(file, text);
        }
    }

    public static IEnumerable<(string Path, string Text)> Compose(
        string path,
        SignalInfo signal,
        long sampleCount,
        IEnumerable<Marker> markers,
        double? mainsHz = null,
        string? reference = null
    )
    {
        string stem = BidsName.StemOf(path)
            ?? throw new ArgumentException($"'{path}' is not a BIDS name.", nameof(path));
        double rateHz = signal.SampleRateHz;
        var recording = new JsonObject
        {
            ["TaskName"] = TaskOf(stem),
            ["SamplingFrequency"] = rateHz,
            ["EEGReference"] = reference ?? "n/a",
            ["PowerLineFrequency"] = mainsHz is { } hz ? JsonValue.Create(hz) : JsonValue.Create("n/a"),
            ["SoftwareFilters"] = "n/a",
            ["EEGChannelCount"] = signal.IndicesOf(ChannelKind.Eeg).Length,
            ["RecordingDuration"] = sampleCount / rateHz,
        };
        yield return ($"{stem}_eeg.json", Json(recording));
        yield return ($"{stem}_channels.tsv", Table("name\ttype\tunits", signal.Channels.Select(ChannelRow)));

        var events = markers.OrderBy(marker => marker.Sample).Select(marker => EventRow(marker, rateHz));
        yield return ($"{stem}_events.tsv", Table("onset\tduration\ttrial_type\tsample", events));
        if (BidsName.RootOf(path) is not { } root)
        {
            yield break;
        }

        string descriptionPath = Path.Combine(root, "dataset_description.json");
        if (!File.Exists(descriptionPath))
        {
            var description = new JsonObject
            {
                ["Name"] = Path.GetFileName(root),
                ["BIDSVersion"] = "1.9.0",
                ["DatasetType"] = "raw",
            };
            yield return (descriptionPath, Json(description));
        }
    }

    private static string TaskOf(string stem)
    {
        string[] entities = Path.GetFileName(stem).Split('_');
        string? task = Array.Find(entities, entity => entity.StartsWith("task-", StringComparison.Ordinal));
        return task is null ? "n/a" : task["task-".Length..];
    }

    private static string ChannelRow(ChannelInfo channel)
    {
        string unit = channel.Unit.Length == 0 ? "n/a" : Cell(channel.Unit);
        return string.Join('\t', Cell(channel.Name), ChannelKinds.TypeName(channel.Kind), unit);
    }

    private static string EventRow(Marker marker, double rateHz)
    {
        string onset = Numbers.Format(marker.Sample / rateHz);
        string duration = Numbers.Format(marker.DurationSamples / rateHz);
        return string.Join('\t', onset, duration, Cell(marker.Label), Numbers.Format(marker.Sample));
    }

    private static string Cell(string text) => CsvText.Cell(ControlPictures.Encode(text), '\t');

    private static string Table(string header, IEnumerable<string> rows) =>
        string.Join('\n', rows.Prepend(header)) + "\n";

    private static string Json(JsonObject content) =>
        content.ToJsonString(new JsonSerializerOptions { WriteIndented = true, NewLine = "\n" }) + "\n";
}
