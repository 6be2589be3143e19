using System.Numerics.Tensors;
using Bci.Calibration.Fitting;
using Bci.Calibration.Ica;
using Bci.Core;
using MathNet.Numerics.LinearAlgebra;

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

/// <param name="MostComponents">
/// The largest order tried; half the channels and the rank of each half are limits too.
/// </param>
/// <param name="Method">A name from <see cref="IcaMethods.Names"/>.</param>
/// <param name="KnownSource">[sample]: a source measured apart, such as EOG. It adds the criterion ICA_corr_y.</param>
public sealed record CountOptions(
    int MostComponents = 20,
    int Splits = 10,
    string Method = "fastica",
    ReadOnlyMemory<float> KnownSource = default
);

/// <summary>Says how many components to ask ICA for, by CW_ICA and four rivals (Yi ch. 3).</summary>
/// <remarks>
/// CW_ICA (§3.3.1) runs ICA on two random halves of the channels. Up to the true order each component of one half has a
/// partner in the other; one order further, the worst match collapses.
/// Each split votes for the order before its largest drop.
/// </remarks>
public static class ComponentCount
{
    private const int FewestChannels = 6;
    private const int FewestSamplesPerChannel = 4;

    // Hundreds of ICAs are run, so they see evenly spread samples and no more than this.
    private const int MostSamples = 3000;

    /// <param name="samples">[sample, channel], µV. Samples with a missing value are left out.</param>
    /// <exception cref="BadInputException">There are too few channels or samples, or their rank is too low.</exception>
    public static ComponentVote Vote(
        ReadOnlySpan<float> samples,
        int channelCount,
        CountOptions? options = null,
        FitContext? context = null
    )
    {
        options = options ?? new CountOptions();
        context = context ?? new FitContext();
        int[] rows = CompleteRows(samples, channelCount, options);
        Matrix<double> all = CreateMatrix.Dense<double>(channelCount, rows.Length);
        for (int t = 0; t < rows.Length; t++)
        {
            TensorPrimitives.ConvertTruncating(samples.Slice(rows[t] * channelCount, channelCount), all.ColumnSpan(t));
        }

        int kept = Math.Min(rows.Length, MostSamples);
        int[] thinned = [.. Enumerable.Range(0, kept).Select(i => (int)((long)i * rows.Length / kept))];
        Matrix<double> signal = all.Transpose();
        Matrix<double> few = signal.Rows(thinned).Transpose();
        var random = new Random(context.Seed);
        OrderSweep[][] halves =
        [
            .. Enumerable.Range(0, options.Splits).Select(_ => Halves(few, options.Method, random)),
        ];
        int most = Math.Min(options.MostComponents, halves.SelectMany(pair => pair).Min(half => half.Rank));
        if (most < 3)
        {
            throw new BadInputException(
                $"Half of these channels have rank {most}, and counting components needs 3. "
                    + "Leave out flat and copied channels, or give --components a number."
            );
        }

        var progress = new SharedProgress(context.Progress, options.Splits);
        var splits = new (double[] WorstMatch, double[] Blocks)[options.Splits];
        Cores.For(options.Splits, s =>
            splits[s] = OrderSweep.Compare(
                halves[s][0],
                halves[s][1],
                most,
                context with
                {
                    Seed = context.Seed + s,
                    Progress = progress.Part(s),
                }
            )
        );

        int[] votes = [.. splits.Select(split => 2 + BeforeLargestFall(split.WorstMatch))];
        int winner = votes
            .CountBy(vote => vote)
            .OrderByDescending(tally => tally.Value)
            .ThenBy(tally => tally.Key)
            .First()
            .Key;
        double[] blocks = CurveMatrices.FromRows([.. splits.Select(split => split.Blocks)]).MeanRow();
        (double[] durbinWatson, double[] kmo) = ResidualCriteria.Of(signal, most);
        List<CountCriterion> criteria =
        [
            new("CW_ICA", winner, 2, CurveMatrices.FromRows([.. splits.Select(split => split.WorstMatch)]).MeanRow()),
            new("Durbin-Watson", 2 + BeforeLargestFall([.. durbinWatson.Select(value => -value)]), 1, durbinWatson),
            new("KMO", 2 + BeforeLargestFall(kmo), 1, kmo),
            new("ICA-by-blocks", 2 + BeforeLargestFall(blocks), 2, blocks),
        ];
        if (!options.KnownSource.IsEmpty)
        {
            double[] best = new OrderSweep(few, options.Method).Follow(
                [.. thinned.Select(t => (double)options.KnownSource.Span[rows[t]])],
                most,
                context
            );
            criteria.Add(new("ICA_corr_y", 2 + Array.IndexOf(best, best.Max()), 2, best));
        }

        return new ComponentVote(winner, votes, criteria, [.. Doubts(winner, votes, most, channelCount)]);
    }

    private static int BeforeLargestFall(double[] values) =>
        Enumerable.Range(0, values.Length - 1).MinBy(i => values[i + 1] - values[i]);

    private static OrderSweep[] Halves(Matrix<double> channels, string method, Random random)
    {
        int[] order = [.. Enumerable.Range(0, channels.RowCount)];
        random.Shuffle(order);
        return
        [
            new(channels.Rows(order[..(order.Length / 2)]), method),
            new(channels.Rows(order[(order.Length / 2)..]), method),
        ];
    }

    private static int[] CompleteRows(ReadOnlySpan<float> samples, int channels, CountOptions options)
    {
        string? fault =
            channels < FewestChannels
                ? $"Counting components needs at least {FewestChannels} channels, and there are {channels}. "
                    + "Give --components a number."
            : options.MostComponents < 3 || options.Splits < 1
                ? "Counting needs at least 1 split and orders up to 3, "
                    + $"not {options.Splits} and {options.MostComponents}."
            : !options.KnownSource.IsEmpty && options.KnownSource.Length != samples.Length / channels
                ? $"The known source has {options.KnownSource.Length} samples and the signal "
                    + $"{samples.Length / channels}. They must be as long."
            : null;
        List<int> rows = [];
        for (int t = 0; fault is null && t < samples.Length / channels; t++)
        {
            if (
                TensorPrimitives.IsFiniteAll(samples.Slice(t * channels, channels))
                && (options.KnownSource.IsEmpty || float.IsFinite(options.KnownSource.Span[t]))
            )
            {
                rows.Add(t);
            }
        }

        return fault is null && rows.Count >= FewestSamplesPerChannel * channels
            ? [.. rows]
            : throw new BadInputException(
                fault
                    ?? $"Counting the components of {channels} channels needs at least {FewestSamplesPerChannel * channels} samples without a missing value, and found {rows.Count}. Use a longer recording."
            );
    }

    private static IEnumerable<string> Doubts(int winner, int[] votes, int most, int channels)
    {
        if (channels < 16)
        {
            yield return $"With {channels} channels the count of components can only come out from 2 to {most - 1}. It needs 16 channels to mean much.";
        }
        else if (winner == 2 || winner == most - 1)
        {
            yield return $"The count of {winner} components lies at an end of the range 2 to {most - 1} that can be tested, so the true number may lie outside it.";
        }

        if (votes.Count(vote => vote == winner) is var won && 2 * won < votes.Length)
        {
            yield return $"Only {won} of {votes.Length} splits voted for {winner} components, so the signal has no clear number of sources.";
        }
    }
}
