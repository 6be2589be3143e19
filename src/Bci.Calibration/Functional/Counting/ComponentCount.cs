using System.Numerics.Tensors;
using Bci.Calibration.Fitting;
using Bci.Core;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Functional;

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
        options ??= new CountOptions();
        context ??= new FitContext();
        Check(samples.Length, channelCount, options);
        int[] rows = CompleteRows(samples, channelCount, options.KnownSource.Span);
        Matrix<double> signal = Gather(samples, channelCount, rows);
        int kept = Math.Min(rows.Length, MostSamples);
        int[] thinned = [.. Enumerable.Range(0, kept).Select(i => (int)((long)i * rows.Length / kept))];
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

        (double[] WorstMatch, double[] Blocks)[] splits = CompareHalves(halves, most, context);
        int[] votes = [.. splits.Select(split => OrderBeforeLargestFall(split.WorstMatch))];
        int winner = Commonest(votes);
        double[] worstMatch = CurveMatrices.FromRows([.. splits.Select(split => split.WorstMatch)]).MeanRow();
        double[] blocks = CurveMatrices.FromRows([.. splits.Select(split => split.Blocks)]).MeanRow();
        (double[] durbinWatson, double[] kmo) = ResidualCriteria.Of(signal, most);

        // The residual criteria start at order 1 and pick the order after their largest step, which is the same index.
        List<CountCriterion> criteria =
        [
            new("CW_ICA", winner, 2, worstMatch),
            new("Durbin-Watson", OrderBeforeLargestFall([.. durbinWatson.Select(value => -value)]), 1, durbinWatson),
            new("KMO", OrderBeforeLargestFall(kmo), 1, kmo),
            new("ICA-by-blocks", OrderBeforeLargestFall(blocks), 2, blocks),
        ];
        if (!options.KnownSource.IsEmpty)
        {
            double[] known = [.. thinned.Select(t => (double)options.KnownSource.Span[rows[t]])];
            double[] best = new OrderSweep(few, options.Method).Follow(known, most, context);
            criteria.Add(new("ICA_corr_y", 2 + Array.IndexOf(best, best.Max()), 2, best));
        }

        return new ComponentVote(winner, votes, criteria, Warnings(winner, votes, most, channelCount));
    }

    /// <returns>[row, channel].</returns>
    private static Matrix<double> Gather(ReadOnlySpan<float> samples, int channelCount, int[] rows)
    {
        Matrix<double> columns = CreateMatrix.Dense<double>(channelCount, rows.Length);
        for (int t = 0; t < rows.Length; t++)
        {
            ReadOnlySpan<float> sample = samples.Slice(rows[t] * channelCount, channelCount);
            TensorPrimitives.ConvertTruncating(sample, columns.ColumnSpan(t));
        }

        return columns.Transpose();
    }

    private static (double[] WorstMatch, double[] Blocks)[] CompareHalves(
        OrderSweep[][] halves,
        int most,
        FitContext context
    )
    {
        var progress = new SharedProgress(context.Progress, halves.Length);
        var splits = new (double[] WorstMatch, double[] Blocks)[halves.Length];
        Cores.For(halves.Length, s =>
        {
            FitContext own = context with { Seed = context.Seed + s, Progress = progress.Part(s) };
            splits[s] = OrderSweep.Compare(halves[s][0], halves[s][1], most, own);
        });
        return splits;
    }

    // A tie goes to the smaller.
    private static int Commonest(int[] votes) => votes.Order().CountBy(vote => vote).MaxBy(tally => tally.Value).Key;

    /// <param name="values">For the orders from 2 on.</param>
    private static int OrderBeforeLargestFall(double[] values) =>
        2 + Enumerable.Range(0, values.Length - 1).MinBy(i => values[i + 1] - values[i]);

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

    private static void Check(int values, int channels, CountOptions options)
    {
        if (channels < FewestChannels)
        {
            throw new BadInputException(
                $"Counting components needs at least {FewestChannels} channels, and there are {channels}. "
                    + "Give --components a number."
            );
        }

        if (options.MostComponents < 3 || options.Splits < 1)
        {
            throw new BadInputException(
                "Counting needs at least 1 split and orders up to 3, "
                    + $"not {options.Splits} and {options.MostComponents}."
            );
        }

        if (!options.KnownSource.IsEmpty && options.KnownSource.Length != values / channels)
        {
            throw new BadInputException(
                $"The known source has {options.KnownSource.Length} samples and the signal "
                    + $"{values / channels}. They must be as long."
            );
        }
    }

    /// <summary>The samples without a missing value, in the signal or in the known source.</summary>
    private static int[] CompleteRows(ReadOnlySpan<float> samples, int channels, ReadOnlySpan<float> knownSource)
    {
        List<int> rows = [];
        for (int t = 0; t < samples.Length / channels; t++)
        {
            bool sourceIsFinite = knownSource.IsEmpty || float.IsFinite(knownSource[t]);
            if (sourceIsFinite && TensorPrimitives.IsFiniteAll(samples.Slice(t * channels, channels)))
            {
                rows.Add(t);
            }
        }

        int fewest = FewestSamplesPerChannel * channels;
        if (rows.Count < fewest)
        {
            throw new BadInputException(
                $"Counting the components of {channels} channels needs at least {fewest} samples without a "
                    + $"missing value, and found {rows.Count}. Use a longer recording."
            );
        }

        return [.. rows];
    }

    private static List<string> Warnings(int winner, int[] votes, int most, int channels)
    {
        List<string> warnings = [];
        if (channels < 16)
        {
            warnings.Add(
                $"With {channels} channels the count of components can only come out from 2 to {most - 1}. "
                    + "It needs 16 channels to mean much."
            );
        }
        else if (winner == 2 || winner == most - 1)
        {
            warnings.Add(
                $"The count of {winner} components lies at an end of the range 2 to {most - 1} that can be "
                    + "tested, so the true number may lie outside it."
            );
        }

        int won = votes.Count(vote => vote == winner);
        if (2 * won < votes.Length)
        {
            warnings.Add(
                $"Only {won} of {votes.Length} splits voted for {winner} components, "
                    + "so the signal has no clear number of sources."
            );
        }

        return warnings;
    }
}
