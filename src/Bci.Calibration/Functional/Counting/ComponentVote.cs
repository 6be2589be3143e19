namespace Bci.Calibration.Functional;

/// <summary>One way to count components: its statistic for each number of them, and the number that it picks.</summary>
/// <param name="Values">Entry i belongs to <paramref name="FirstOrder"/> + i components.</param>
public sealed record CountCriterion(string Name, int Choice, int FirstOrder, IReadOnlyList<double> Values);

/// <param name="Components">The commonest vote; a tie goes to the smaller.</param>
/// <param name="Votes">CW_ICA's answer for each random split of the channels.</param>
/// <param name="Criteria">
/// CW_ICA, with its statistic averaged over the splits, and then its rivals, which only advise.
/// </param>
public sealed record ComponentVote(
    int Components,
    IReadOnlyList<int> Votes,
    IReadOnlyList<CountCriterion> Criteria,
    IReadOnlyList<string> Warnings
);
