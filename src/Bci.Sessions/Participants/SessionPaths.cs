using Bci.Formats.Bids;

namespace Bci.Sessions.Participants;

/// <summary>Where the files of one session lie.</summary>
internal sealed record SessionPaths(string Root, string Participant, string Id)
{
    /// <summary>The raw data.</summary>
    public string RawFolder => Path.Combine(Root, $"sub-{Participant}", $"ses-{Id}");

    public string EegFolder => Path.Combine(RawFolder, "eeg");

    /// <summary>The record and the report, and under eeg what belongs to each recording.</summary>
    public string Folder => Path.Combine(Root, "derivatives", "bci", $"sub-{Participant}", $"ses-{Id}");

    public string Record => Path.Combine(Folder, "session.json");

    public string Report => Path.Combine(Folder, "report.html");

    /// <summary>The headers, by task and then by run.</summary>
    public string[] Recordings() => [.. Folders.Files(EegFolder, "*_eeg.vhdr").Order(NumberOrder.Instance)];

    /// <summary>The recordings that have a summary, in the same order.</summary>
    public IEnumerable<StoredRun> Runs() => Recordings().Select(StoredRun.Read).OfType<StoredRun>();

    public void Save(SessionRecord record) => StoredJson.Write(Record, record, StoredJson.Default.SessionRecord);

    public BidsName Name(string task) => new(Root, Participant, Id, task);
}
