namespace Bci.Calibration.Classifiers;

/// <summary>A complete binary tree: node i has the children 2i + 1 and 2i + 2.</summary>
/// <remarks>A node without a split sends everything left.</remarks>
internal sealed class DecisionTree
{
    private readonly int _classCount;

    public DecisionTree(int depth, int classCount)
    {
        int leaves = 1 << depth;
        _classCount = classCount;
        Features = new int[leaves - 1];
        Thresholds = [.. Enumerable.Repeat(float.MaxValue, leaves - 1)];
        Leaves = new float[leaves * classCount];
    }

    /// <summary>[inner node].</summary>
    public int[] Features { get; }

    /// <summary>[inner node].</summary>
    public float[] Thresholds { get; }

    /// <summary>[leaf, class], the shares of the training rows that ended there.</summary>
    public float[] Leaves { get; }

    public bool IsLeaf(int node) => node >= Features.Length;

    public bool GoesRight(int node, ReadOnlySpan<float> features) => features[Features[node]] > Thresholds[node];

    public Span<float> SharesAt(int leafNode) => Leaves.AsSpan((leafNode - Features.Length) * _classCount, _classCount);

    public ReadOnlySpan<float> Shares(ReadOnlySpan<float> features)
    {
        int node = 0;
        while (!IsLeaf(node))
        {
            node = (2 * node) + (GoesRight(node, features) ? 2 : 1);
        }

        return SharesAt(node);
    }
}
