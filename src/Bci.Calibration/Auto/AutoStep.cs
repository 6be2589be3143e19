using Bci.Calibration.Steps;
using Bci.Core.Decoding;
using Bci.Core.Features;
using Bci.Core.Stages;

namespace Bci.Calibration.Auto;

/// <summary>
/// The default decoder: a recentred filter-bank tangent space on the motor strip, and an
/// <see cref="AutoClassifier"/>.
/// </summary>
internal static class AutoStep
{
    public const int MostChannels = 32;

    // In a window of 0.5 s the weights fall with a time constant of 0.13 s.
    private const double OldestWeight = 0.02;

    // A weighted window is noisier, and needs a little more smoothing to keep false commands as rare.
    private const double EvenSmoothingSeconds = 0.35;
    private const double WeightedSmoothingSeconds = 0.4;

    // Low mu, high mu, low beta, high beta, and two wide bands whose power is steadier.
    public static Band[] Bank { get; } = [new(8, 11), new(10, 14), new(13, 20), new(20, 30), new(9, 15), new(8, 30)];

    public static void Fit(PipelineDraft draft)
    {
        AddChain(draft, OldestWeight);
        AutoClassifier.Fit(draft, start: null);
    }

    /// <summary>
    /// Adds the stages and the features. Up to 32 channels, they depend on nothing but the channels' names.
    /// </summary>
    /// <param name="oldestWeight">
    /// Null for even windows. Weights that come from other people alone lose more to a quick window than one's own.
    /// </param>
    public static void AddChain(PipelineDraft draft, double? oldestWeight = null)
    {
        if (draft.Options.Channels is null)
        {
            KeepMotorStrip(draft);
        }

        if (draft.Width > MostChannels)
        {
            SpatialSteps.KeepPrincipalComponents(draft, MostChannels);
        }

        // The mean of short windows' logarithms is less sensitive to a burst than the logarithm of one long window.
        draft.WindowSeconds = 0.5;
        RiemannSteps.AddBank(draft, Bank, oldestWeight);
        AddSparseView(draft, oldestWeight);
        SetSmoothing(draft);
    }

    /// <summary>Sets the smoothing that weak evidence needs with the draft's features.</summary>
    public static void SetSmoothing(PipelineDraft draft)
    {
        bool isWeighted = draft.Branches.Any(branch => branch.Features is TangentSpec { OldestWeight: not null });
        double seconds = isWeighted ? WeightedSmoothingSeconds : EvenSmoothingSeconds;
        draft.Decision = draft.Decision with { SmoothingSeconds = seconds };
        draft.MayShortenSmoothing = true;
    }

    // The reader has chosen the channels already, unless an earlier step needed all of them.
    private static void KeepMotorStrip(PipelineDraft draft)
    {
        if (draft.Electrodes is not { } all)
        {
            return;
        }

        IReadOnlyList<string> chosen = MotorStrip.ChooseChannels(all);
        if (chosen.Count < all.Count)
        {
            int[] indices = [.. Enumerable.Range(0, all.Count).Where(i => chosen.Contains(all[i]))];
            draft.Stages.Add(SpatialFilterSpec.Pick(indices, all.Count));
            draft.Electrodes = chosen;
        }
    }

    // Repeats every branch on a subset of the electrodes. Its errors differ, so both together do better than either.
    private static void AddSparseView(PipelineDraft draft, double? oldestWeight)
    {
        int[] sparse = MotorStrip.SparseView(draft.Electrodes ?? []);
        if (sparse.Length == 0)
        {
            return;
        }

        double referenceWeight = draft.Options.AverageReference == false ? 0 : 1.0 / sparse.Length;
        double[,] filters = new double[sparse.Length, draft.Width];
        for (int output = 0; output < sparse.Length; output++)
        {
            filters[output, sparse[output]] = 1;
            foreach (int input in sparse)
            {
                filters[output, input] -= referenceWeight;
            }
        }

        var view = SpatialFilterSpec.From(filters);
        var tangent = new TangentSpec(RiemannSteps.ShrinkageFor(sparse.Length)) { OldestWeight = oldestWeight };
        BranchSpec[] copies = [.. draft.Branches.Select(branch => new BranchSpec([view, .. branch.Stages], tangent))];
        draft.Branches.AddRange(copies);
    }
}
