namespace Bci.Calibration.Classifiers;

/// <summary>A tree split by Gini impurity (Viana §4.4.1), stored complete: node i has the children 2i + 1 and 2i + 2.</summary>
/// <remarks>A node that cannot be split sends everything left.</remarks>
internal sealed class DecisionTree
{
    private readonly int _classCount;
    private readonly int[] _labels;
    private readonly double[] _weights;

    public DecisionTree(
        Examples examples,
        double[] weights,
        int[] rows,
        int depth,
        int featuresTried,
        bool randomThresholds,
        Random random
    )
    {
        int splits = (1 << depth) - 1;
        (_classCount, _labels, _weights) = (examples.ClassCount, examples.Labels, weights);
        (Features, Thresholds, Leaves) = (
            new int[splits],
            [.. Enumerable.Repeat(float.MaxValue, splits)],
            new float[(splits + 1) * _classCount]
        );
        int[] order = [.. Enumerable.Range(0, examples.FeatureCount)];
        Grow(0, rows);

        void Grow(int node, int[] here)
        {
            if (node >= splits)
            {
                double total = here.Sum(row => weights[row]);
                Array.ForEach(here, row =>
                    Leaves[((node - splits) * _classCount) + examples.Labels[row]] += (float)(weights[row] / total)
                );
                return;
            }

            random.Shuffle(order);
            double best = 0;
            bool mixed = here.Any(row => examples.Labels[row] != examples.Labels[here[0]]);

            // Further features are tried for as long as all have been constant.
            for (int i = 0; mixed && i < order.Length && (i < featuresTried || best == 0); i++)
            {
                int feature = order[i];
                float[] values = Array.ConvertAll(here, row => examples.Features[row][feature]);
                (float threshold, double purity) = randomThresholds
                    ? RandomSplit(values, here, random)
                    : BestSplit(values, [.. here]);
                if (purity > best)
                {
                    (best, Features[node], Thresholds[node]) = (purity, feature, threshold);
                }
            }

            Grow((2 * node) + 1, Array.FindAll(here, row => !GoesRight(node, examples.Features[row])));
            Grow((2 * node) + 2, Array.FindAll(here, row => GoesRight(node, examples.Features[row])));
        }
    }

    public int[] Features { get; }

    public float[] Thresholds { get; }

    /// <summary>[leaf, class], the shares of the training rows that ended there.</summary>
    public float[] Leaves { get; }

    public ReadOnlySpan<float> Shares(ReadOnlySpan<float> features)
    {
        int node = 0;
        while (node < Features.Length)
        {
            node = (2 * node) + (GoesRight(node, features) ? 2 : 1);
        }

        return Leaves.AsSpan((node - Features.Length) * _classCount, _classCount);
    }

    // Σ count² / total. The sum over both sides is largest where their weighted Gini impurity is least.
    private static double Purity(ReadOnlySpan<double> counts)
    {
        double squares = 0,
            total = 0;
        foreach (double count in counts)
        {
            (squares, total) = (squares + (count * count), total + count);
        }

        return squares / total;
    }

    private bool GoesRight(int node, ReadOnlySpan<float> features) => features[Features[node]] > Thresholds[node];

    private (float Threshold, double Purity) BestSplit(float[] values, int[] rows)
    {
        Array.Sort(values, rows);
        double[] left = new double[_classCount],
            right = new double[_classCount];
        Array.ForEach(rows, row => right[_labels[row]] += _weights[row]);
        (float Threshold, double Purity) best = default;
        for (int i = 0; i + 1 < values.Length; i++)
        {
            left[_labels[rows[i]]] += _weights[rows[i]];
            right[_labels[rows[i]]] -= _weights[rows[i]];
            float middle = (values[i] + values[i + 1]) / 2;
            if (middle < values[i + 1] && Purity(left) + Purity(right) is var purity && purity > best.Purity)
            {
                best = (middle, purity);
            }
        }

        return best;
    }

    private (float Threshold, double Purity) RandomSplit(float[] values, int[] rows, Random random)
    {
        float low = values.Min(),
            high = values.Max(),
            threshold = low + ((high - low) * random.NextSingle());
        double[] left = new double[_classCount],
            right = new double[_classCount];
        for (int i = 0; i < values.Length; i++)
        {
            (values[i] > threshold ? right : left)[_labels[rows[i]]] += _weights[rows[i]];
        }

        return threshold < high ? (threshold, Purity(left) + Purity(right)) : default;
    }
}
