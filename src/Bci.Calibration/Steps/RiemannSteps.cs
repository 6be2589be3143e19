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

    /// <summary>A larger covariance has fewer samples per entry, and needs more shrinkage.</summary>
    public static double ShrinkageFor(int channels) => Math.Clamp(0.01 * channels, 0.05, 0.2);

    public static void Tangent(PipelineDraft draft)
    {
        draft.Recentre();
        draft.Branches.Add(new BranchSpec([], new TangentSpec(ShrinkageFor(draft.Width))));
    }

    public static void FilterBankTangent(PipelineDraft draft) => AddBank(draft, FilterBank);

    /// <summary>One branch a band, each recentred on its own.</summary>
    /// <param name="oldestWeight">See <see cref="TangentSpec.OldestWeight"/>.</param>
    public static void AddBank(PipelineDraft draft, IEnumerable<Band> bank, double? oldestWeight = null)
    {
        draft.Reference();
        var tangent = new TangentSpec(ShrinkageFor(draft.Width)) { OldestWeight = oldestWeight };
        foreach (Band band in draft.Within(bank))
        {
            var bandPass = new BandPassSpec(band.LowHz, band.HighHz, Order: 2);
            draft.Branches.Add(new BranchSpec([bandPass, new RecentreSpec()], tangent));
        }
    }

    public static void MinimumDistance(PipelineDraft draft)
    {
        draft.Recentre();
        int size = draft.Width;
        double shrinkage = ShrinkageFor(size);
        var trials = draft.Data.Covariances(draft.Stages);
        float[][] inverseRoots = new float[draft.Data.Classes.Count][];
        double largestEigenvalue = 0;
        for (int label = 0; label < inverseRoots.Length; label++)
        {
            var ofClass = trials.Where(trial => trial.Trial.Label == label);
            double[][] shrunk = [.. ofClass.Select(trial => ShrinkToIdentity(trial.Covariance, size, shrinkage))];
            SymmetricEigen mean = new SymmetricEigen(size).Decompose(RiemannianMean.Of(shrunk, size));
            double[] inverseRoot = new double[size * size];
            mean.Compose(value => 1 / Math.Sqrt(value), inverseRoot);
            inverseRoots[label] = Array.ConvertAll(inverseRoot, value => (float)value);
            largestEigenvalue = Math.Max(largestEigenvalue, mean.Values[0]);
        }

        draft.Branches.Add(new BranchSpec([], new RiemannDistanceSpec(shrinkage, inverseRoots, largestEigenvalue)));
        draft.Trainer = new NearestMean();
    }

    private static double[] ShrinkToIdentity(double[] covariance, int size, double shrinkage)
    {
        double[] shrunk = Array.ConvertAll(covariance, value => (1 - shrinkage) * value);
        for (int i = 0; i < size; i++)
        {
            shrunk[(i * size) + i] += shrinkage;
        }

        return shrunk;
    }

    // The features are already the squared distances. The softmax of their negatives ranks the classes by nearness.
    private sealed class NearestMean : IClassifierTrainer
    {
        public ITrainedClassifier Fit(Examples examples, FitContext context)
        {
            double[] negation = Array.ConvertAll(Kernels.Identity<double>(examples.ClassCount), value => -value);
            return new LinearClassifier(negation, Bias: new double[examples.ClassCount]);
        }
    }
}
