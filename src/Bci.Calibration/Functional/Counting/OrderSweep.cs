using Bci.Calibration.Ica;
using Bci.Calibration.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Functional;

/// <summary>ICA of one block of channels with 2 components, then 3, and so on.</summary>
internal sealed class OrderSweep
{
    // Beyond the true order FastICA fits noise and never converges, and more iterations change nothing.
    private static readonly FastIca QuickFastIca = new(Tolerance: 1e-4, MaxIterations: 40);

    private readonly Matrix<double> _channels;
    private readonly IIcaMethod _method;

    /// <param name="channels">[channel, sample].</param>
    public OrderSweep(Matrix<double> channels, string method)
    {
        _channels = channels;
        IIcaMethod named = IcaMethods.Find(method);
        _method = named is FastIca ? QuickFastIca : named;
        Rank = new WhitenedSignal(channels.Transpose().ToFloats(), channels.RowCount, 1).Rank;
    }

    public int Rank { get; }

    /// <summary>
    /// From the absolute Spearman correlations between two blocks' components, for each order from 2 on.
    /// </summary>
    /// <returns>
    /// Yi (3.4), the smallest of the column maxima; and for ICA-by-blocks (§3.2.4), the q-th largest of all.
    /// </returns>
    public static (double[] WorstMatch, double[] Blocks) Compare(
        OrderSweep first,
        OrderSweep second,
        int most,
        FitContext context
    )
    {
        List<double> worst = [];
        List<double> blocks = [];
        var pairs = first.Sources(most, context).Zip(second.Sources(most, context));
        foreach ((Matrix<double> a, Matrix<double> b) in pairs)
        {
            Matrix<double> correlations = Ranked(a).Transpose().Times(Ranked(b)).PointwiseAbs();
            worst.Add(correlations.EnumerateColumns().Min(column => column.Maximum()));
            blocks.Add(correlations.Enumerate().OrderDescending().ElementAt(a.ColumnCount - 1));
            context.Progress?.Report((double)a.ColumnCount / most);
        }

        return ([.. worst], [.. blocks]);
    }

    /// <summary>
    /// ICA_corr_y (§3.2.3): for each order from 2 on, the best absolute correlation of a component with a known source.
    /// </summary>
    public double[] Follow(double[] known, int most, FitContext context)
    {
        List<double> best = [];
        foreach (Matrix<double> sources in Sources(most, context))
        {
            best.Add(sources.EnumerateColumns().Max(source => Scores.AbsoluteCorrelation(source, known)));
        }

        return [.. best];
    }

    /// <summary>
    /// Replaces each column by its centred ranks at unit length, whose products are Spearman correlations.
    /// </summary>
    private static Matrix<double> Ranked(Matrix<double> sources)
    {
        int[] all = [.. Enumerable.Range(0, sources.RowCount)];
        int[] order = new int[all.Length];
        for (int k = 0; k < sources.ColumnCount; k++)
        {
            Span<double> source = sources.ColumnSpan(k);
            all.CopyTo(order, 0);
            source.Sort(order.AsSpan());
            for (int rank = 0; rank < order.Length; rank++)
            {
                source[order[rank]] = rank - ((order.Length - 1) / 2.0);
            }
        }

        return sources.WithUnitColumns();
    }

    // Each is [sample, component].
    private IEnumerable<Matrix<double>> Sources(int most, FitContext context)
    {
        context = context with { Progress = null };

        // The principal components are found once; each order takes the leading ones.
        Matrix<double> centred = _channels.Transpose().Centred();
        Matrix<double> principal = centred.Times(Axes.OfCentred(centred, most).Vectors);
        for (int order = 2; order <= most; order++)
        {
            Matrix<double> leading = principal.SubMatrix(0, principal.RowCount, 0, order);
            var signal = new WhitenedSignal(leading.ToFloats(), order, order);
            Separation separation = _method.Separate(signal, context);
            yield return leading.Times(separation.Unmixing.Times(signal.Whitening).Transpose());
        }
    }
}
