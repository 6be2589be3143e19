using System.Text.Json.Nodes;
using Bci.Calibration.Functional;
using Bci.Cli.Reports;
using Bci.Cli.Shell;

namespace Bci.Cli.Functional;

/// <summary>The vote of <c>--components auto</c>, as text, as JSON and on a page.</summary>
internal static class VoteText
{
    public static IEnumerable<string> Lines(ComponentVote? vote) =>
        vote is null
            ? []
            :
            [
                $"Count      {vote.Components} components, by the vote of {vote.Votes.Count} splits of the channels: {Tally(vote)}",
                $"Rivals     {string.Join(", ", vote.Criteria.Skip(1).Select(criterion => $"{criterion.Name} {criterion.Choice}"))}",
            ];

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

    public static HtmlReport Vote(this HtmlReport report, ComponentVote? vote) =>
        vote is null
            ? report
            : report
                .Heading("How many components")
                .Figure(
                    MixtureStudies.Sketch(vote).ToChart(),
                    $"CW_ICA decides, by the order before its largest drop in each split: {Tally(vote)}. The others only advise."
                );

    private static string Tally(ComponentVote vote) =>
        string.Join(
            ", ",
            vote.Votes.CountBy(count => count)
                .OrderByDescending(tally => tally.Value)
                .ThenBy(tally => tally.Key)
                .Select(tally => $"{tally.Value} for {tally.Key}")
        );
}
