namespace Bci.Runtime.Quality;

/// <summary>Combines the reports on the parts of a recording into one.</summary>
internal sealed class QualityTally
{
    private readonly Dictionary<(int Index, ChannelStatus Status), Vote> _votes = [];

    /// <summary>The number of reports so far.</summary>
    public int Count { get; private set; }

    public void Add(QualityReport report)
    {
        foreach (ChannelQuality channel in report.Channels)
        {
            var key = (channel.Index, channel.Status);
            _votes[key] = new Vote(_votes.GetValueOrDefault(key).Count + 1, channel);
        }

        Count++;
    }

    /// <summary>A channel that was bad in a third of the reports gets its most frequent fault.</summary>
    public QualityReport Verdict()
    {
        var byChannel = _votes.Values.GroupBy(vote => vote.Latest.Index).OrderBy(votes => votes.Key);
        return new QualityReport([.. byChannel.Select(VerdictOn)]);
    }

    private ChannelQuality VerdictOn(IEnumerable<Vote> votes)
    {
        Vote[] bad = [.. votes.Where(vote => vote.Latest.Status != ChannelStatus.Ok)];
        if (3 * bad.Sum(vote => vote.Count) >= Count)
        {
            return bad.MaxBy(vote => vote.Count).Latest;
        }

        return votes.First(vote => vote.Latest.Status == ChannelStatus.Ok).Latest;
    }

    /// <summary>How often a channel had one status, and its measurements when it last had it.</summary>
    private readonly record struct Vote(int Count, ChannelQuality Latest);
}
