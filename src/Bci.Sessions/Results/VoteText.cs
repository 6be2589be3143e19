using System.Text.Json.Nodes;
using Bci.Calibration.Functional;

namespace Bci.Sessions.Results;

/// <summary>The vote of <c>--components auto</c>, as text and as JSON.</summary>
internal static class VoteText
{
    public static IEnumerable<string> Lines(ComponentVote? vote)
    {
        if (vote is null)
        {
            return [];
        }

        IEnumerable<string> rivals = vote.Criteria.Skip(1).Select(criterion => $"{criterion.Name} {criterion.Choice}");
        string how = $"by the vote of {vote.Votes.Count} splits of the channels";
        return
        [
            $"Count      {vote.Components} components, {how}: {Tally(vote)}",
            $"Rivals     {string.Join(", ", rivals)}",
        ];
    }

    public static JsonObject ToJson(ComponentVote vote) =>
        new()
        {
            ["components"] = vote.Components,
            ["votes"] = vote.Votes.ToJson(count => count),
            ["criteria"] = vote.Criteria.ToJson(criterion => new JsonObject
            {
                ["name"] = criterion.Name,
                ["choice"] = criterion.Choice,
                ["firstOrder"] = criterion.FirstOrder,
                ["values"] = criterion.Values.ToJson(value => JsonValues.Number(value)),
            }),
        };

    public static string Tally(ComponentVote vote) =>
        string.Join(
            ", ",
            vote.Votes.CountBy(count => count)
                .OrderByDescending(tally => tally.Value)
                .ThenBy(tally => tally.Key)
                .Select(tally => $"{tally.Value} for {tally.Key}")
        );
}
