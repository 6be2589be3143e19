using Bci.Core;
using Bci.Formats.Channels;
using Bci.Formats.Text;

namespace Bci.Formats.Bids;

/// <summary>A recording's channels.tsv.</summary>
internal static class BidsChannels
{
    private static readonly string[] Columns = ["name", "type", "units"];

    public static string Table(SignalInfo signal, IReadOnlyDictionary<string, string>? bad)
    {
        if (bad is null)
        {
            return BidsText.Table(Columns, signal.Channels.Select(Row));
        }

        return BidsText.Table([.. Columns, "status", "status_description"], signal.Channels.Select(RowWithStatus));

        string[] RowWithStatus(ChannelInfo channel) =>
            bad.TryGetValue(channel.Name, out string? reason)
                ? [.. Row(channel), "bad", BidsText.Cell(reason)]
                : [.. Row(channel), "good", BidsText.Missing];
    }

    /// <summary>The EEG channels that the table beside a recording calls bad, each with its reason.</summary>
    public static Dictionary<string, string> BadBeside(string headerPath)
    {
        Dictionary<string, string> bad = [];
        string path = $"{BidsName.StemOf(headerPath)}_channels.tsv";
        foreach (TextTable.Row row in File.Exists(path) ? TextTable.Read(path, ["name"]).Rows : [])
        {
            bool isBad = string.Equals(row.Text("status"), "bad", StringComparison.OrdinalIgnoreCase);
            if (isBad && ChannelKinds.FromType(row.Text("type")) is null or ChannelKind.Eeg)
            {
                bad[row.Text("name") ?? ""] = row.Text("statusdescription") ?? "";
            }
        }

        return bad;
    }

    /// <summary>Undoes the reader's rule that a bad channel does not count as EEG.</summary>
    public static SignalInfo WithBadAsEeg(SignalInfo signal, IReadOnlyDictionary<string, string> bad)
    {
        return signal with { Channels = [.. signal.Channels.Select(AsRecorded)] };

        ChannelInfo AsRecorded(ChannelInfo channel) =>
            bad.ContainsKey(channel.Name) ? channel with { Kind = ChannelKind.Eeg } : channel;
    }

    private static string[] Row(ChannelInfo channel) =>
        [BidsText.Cell(channel.Name), ChannelKinds.TypeName(channel.Kind), BidsText.Cell(channel.Unit)];
}
