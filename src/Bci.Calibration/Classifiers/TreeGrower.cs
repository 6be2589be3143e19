namespace Bci.Calibration.Classifiers;

/// <summary>Grows decision trees by Gini impurity (Viana §4.4.1).</summary>
/// <param name="featuresTried">At each split; more are tried for as long as all have been constant.</param>
internal sealed class TreeGrower(Examples examples, int depth, int featuresTried, bool randomThresholds, Random random)
{
    private readonly double[] _weights = DesignMatrix.BalancedWeights(examples);
    private readonly int[] _labels = examples.Labels;

    public DecisionTree Grow(int[] rows)
    {
        var tree = new DecisionTree(depth, examples.ClassCount);
        int[] featureOrder = [.. Enumerable.Range(0, examples.FeatureCount)];
        Grow(tree, node: 0, rows, featureOrder);
        return tree;
    }

    private void Grow(DecisionTree tree, int node, int[] rows, int[] featureOrder)
    {
        if (tree.IsLeaf(node))
        {
            FillLeaf(tree.SharesAt(node), rows);
            return;
        }

        random.Shuffle(featureOrder);
        bool isMixed = rows.Any(row => _labels[row] != _labels[rows[0]]);
        if (isMixed)
        {
            ChooseSplit(tree, node, rows, featureOrder);
        }

        int[] left = Array.FindAll(rows, row => !tree.GoesRight(node, examples.Features[row]));
        int[] right = Array.FindAll(rows, row => tree.GoesRight(node, examples.Features[row]));
        Grow(tree, (2 * node) + 1, left, featureOrder);
        Grow(tree, (2 * node) + 2, right, featureOrder);
    }

    private void FillLeaf(Span<float> shares, int[] rows)
    {
        double total = rows.Sum(row => _weights[row]);
        foreach (int row in rows)
        {
            shares[_labels[row]] += (float)(_weights[row] / total);
        }
    }

    private void ChooseSplit(DecisionTree tree, int node, int[] rows, int[] featureOrder)
    {
        double bestPurity = 0;
        foreach ((int tried, int feature) in featureOrder.Index())
        {
            if (tried >= featuresTried && bestPurity > 0)
            {
                return;
            }

            float[] values = Array.ConvertAll(rows, row => examples.Features[row][feature]);
            Split split = randomThresholds ? RandomSplit(values, rows) : BestSplit(values, [.. rows]);
            if (split.Purity > bestPurity)
            {
                bestPurity = split.Purity;
                tree.Features[node] = feature;
                tree.Thresholds[node] = split.Threshold;
            }
        }
    }

    /// <summary>Sorts both arrays, and tries every threshold between two values.</summary>
    private Split BestSplit(float[] values, int[] rows)
    {
        Array.Sort(values, rows);
        double[] left = new double[examples.ClassCount];
        double[] right = new double[examples.ClassCount];
        foreach (int row in rows)
        {
            right[_labels[row]] += _weights[row];
        }

        Split best = default;
        for (int i = 0; i + 1 < values.Length; i++)
        {
            int row = rows[i];
            left[_labels[row]] += _weights[row];
            right[_labels[row]] -= _weights[row];
            float middle = (values[i] + values[i + 1]) / 2;
            double purity = Purity(left) + Purity(right);
            if (middle < values[i + 1] && purity > best.Purity)
            {
                best = new Split(middle, purity);
            }
        }

        return best;
    }

    private Split RandomSplit(float[] values, int[] rows)
    {
        float low = values.Min();
        float high = values.Max();
        float threshold = low + ((high - low) * random.NextSingle());
        double[] left = new double[examples.ClassCount];
        double[] right = new double[examples.ClassCount];
        for (int i = 0; i < values.Length; i++)
        {
            double[] side = values[i] > threshold ? right : left;
            side[_labels[rows[i]]] += _weights[rows[i]];
        }

        return threshold < high ? new Split(threshold, Purity(left) + Purity(right)) : default;
    }

    // Σ count² / total. The sum over both sides is largest where their weighted Gini impurity is least.
    private static double Purity(ReadOnlySpan<double> counts)
    {
        double squares = 0;
        double total = 0;
        foreach (double count in counts)
        {
            squares += count * count;
            total += count;
        }

        return squares / total;
    }

    /// <param name="Purity">0 where the feature cannot be split.</param>
    private readonly record struct Split(float Threshold, double Purity);
}
