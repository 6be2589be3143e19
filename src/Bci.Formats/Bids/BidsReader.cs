using Bci.Core;
using Bci.Formats.Channels;
using Bci.Formats.Events;
using Bci.Formats.Reading;
using Bci.Formats.Text;

namespace Bci.Formats.Bids;

/// <summary>Applies events.tsv and channels.tsv to a recording that has a BIDS name.</summary>
internal static class BidsReader
{
    public static RawRecording ApplySidecars(RawRecording raw, ReadContext context)
    {
        if (BidsName.StemOf(context.Path) is null)
        {
            return raw;
        }

        string? events = Sidecar(context.Path, "events");
        string? channels = Sidecar(context.Path, "channels");
        if (events is not null && EventsTable.Read(events, raw.SampleRateHz, context) is { Count: > 0 } listed)
        {
            // The table is the curated form of the file's own markers, but it often leaves out the breaks in time.
            context.Markers.RemoveAll(marker => !marker.IsGap || listed.Contains(marker));
            context.Markers.AddRange(listed);
        }

        if (channels is not null)
        {
            ApplyChannels(channels, raw.Channels, context);
        }

        return events is null && channels is null ? raw : raw with { Format = $"BIDS ({raw.Format})" };
    }

    private static void ApplyChannels(string path, RawChannel[] channels, ReadContext context)
    {
        context.Sources.Add(path);
        var table = TextTable.Read(path, ["name"]);
        List<string> bad = [];
        List<string> unknown = [];
        foreach ((int index, TextTable.Row row) in table.Rows.Index())
        {
            // Rows are in the order of the channels, which also settles repeated names.
            string name = row.Text("name") ?? "";
            int c = index < channels.Length && SameName(channels[index]) ? index : Array.FindIndex(channels, SameName);
            if (c < 0)
            {
                unknown.Add(name);
                continue;
            }

            RawChannel channel = channels[c];
            ChannelKind? kind = ChannelKinds.FromType(row.Text("type")) ?? channel.Kind;
            if (
                kind is null or ChannelKind.Eeg
                && string.Equals(row.Text("status"), "bad", StringComparison.OrdinalIgnoreCase)
            )
            {
                bad.Add(name);
                kind = ChannelKind.Other;
            }

            channels[c] = channel with
            {
                Kind = kind,
                Unit = Units.IsBlank(channel.Unit) ? row.Text("units") ?? "" : channel.Unit,
            };

            bool SameName(RawChannel candidate) => candidate.Name.Equals(name, StringComparison.OrdinalIgnoreCase);
        }

        if (bad.Count > 0)
        {
            context.Warn(
                $"'{Path.GetFileName(path)}' marks these channels as bad, so they do not count as EEG: "
                    + $"{Phrases.Some(bad)}."
            );
        }

        if (unknown.Count > 0)
        {
            context.Warn(
                $"'{Path.GetFileName(path)}' lists channels that the recording lacks: {Phrases.Some(unknown)}."
            );
        }
    }

    /// <summary>BIDS's inheritance: the nearest file, up the tree, all of whose entities the recording has.</summary>
    private static string? Sidecar(string path, string suffix)
    {
        string[] entities = [.. Path.GetFileName(BidsName.StemOf(path)!).Split('_'), suffix];
        string folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        string top = BidsName.RootOf(path) ?? folder;
        while (true)
        {
            // The longest name has the most entities, and so is the most specific.
            string? found = Directory
                .EnumerateFiles(folder, $"*{suffix}.tsv")
                .Where(Applies)
                .MaxBy(file => file.Length);
            if (found is not null || folder == top)
            {
                return found;
            }

            folder = Path.GetDirectoryName(folder)!;
        }

        bool Applies(string file) => Path.GetFileNameWithoutExtension(file).Split('_').All(entities.Contains);
    }
}
