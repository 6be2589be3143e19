using Bci.Calibration.Classifiers;
using Bci.Calibration.Spatial;
using Bci.Core.Decoding;
using Bci.Core.Features;
using Bci.Core.Numerics;
using Bci.Core.Stages;

namespace Bci.Calibration.Steps;

/// <summary>Steps that treat each window's covariance as a point among the positive definite matrices.</summary>
internal static class RiemannSteps
{
    private static readonly Band[] FilterBank = [new(8, 13), new(13, 20), new(20, 30), new(8, 30)];

    /// <summary>More channels leave fewer samples for each, and need more.</summary>
    public static double ShrinkageFor(int channels) => Math.Clamp(0.01 * channels, 0.05, 0.2);

    public static void Tangent(PipelineDraft draft)
    {
        draft.Recentre();
        draft.Branches.Add(new BranchSpec([], new TangentSpec(ShrinkageFor(draft.Width))));
    }

    public static void FilterBankTangent(PipelineDraft draft) => AddBank(draft, FilterBank);

    /// <summary>One branch a band, each recentred on its own.</summary>
    public static void AddBank(PipelineDraft draft, IEnumerable<Band> bank)
    {
        draft.Reference();
        draft.Branches.AddRange(
            draft
                .Within(bank)
                .Select(band => new BranchSpec(
                    [new BandPassSpec(band.LowHz, band.HighHz, Order: 2), new RecentreSpec()],
                    new TangentSpec(ShrinkageFor(draft.Width))
                ))
        );
    }

    public static void MinimumDistance(PipelineDraft draft)
    {
        draft.Recentre();
        int size = draft.Width,
            classes = draft.Data.Classes.Count;
        double shrinkage = ShrinkageFor(size),
            largest = 0;
        var trials = draft.Data.Covariances(draft.Stages);
        float[][] inverseRoots = new float[classes][];
        for (int label = 0; label < classes; label++)
        {
            double[][] shrunk =
            [
                .. trials
                    .Where(trial => trial.Trial.Label == label)
                    .Select(trial =>
                        trial
                            .Covariance.Select(
                                (value, i) => ((1 - shrinkage) * value) + (i % (size + 1) == 0 ? shrinkage : 0)
                            )
                            .ToArray()
                    ),
            ];
            SymmetricEigen mean = new SymmetricEigen(size).Decompose(RiemannianMean.Of(shrunk, size));
            double[] root = new double[size * size];
            mean.Compose(value => 1 / Math.Sqrt(value), root);
            (inverseRoots[label], largest) = (
                Array.ConvertAll(root, value => (float)value),
                Math.Max(largest, mean.Values[0])
            );
        }

        draft.Branches.Add(new BranchSpec([], new RiemannDistanceSpec(shrinkage, inverseRoots, largest)));
        draft.Trainer = new NearestMean();
    }

    // The features are already the squared distances. The softmax of their negatives ranks the classes by nearness.
    private sealed class NearestMean : IClassifierTrainer
    {
        public ITrainedClassifier Fit(Examples examples, FitContext context) =>
            new LinearClassifier(
                [.. Kernels.Identity<double>(examples.ClassCount).Select(one => -one)],
                new double[examples.ClassCount]
            );
    }
}
