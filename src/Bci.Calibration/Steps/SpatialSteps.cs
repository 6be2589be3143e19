using System.Numerics;
using Bci.Calibration.Functional;
using Bci.Calibration.Ica;
using Bci.Calibration.Training;
using Bci.Core;
using Bci.Core.Numerics;
using Bci.Core.Signals;
using Bci.Core.Stages;
using MathNet.Numerics.Statistics;

namespace Bci.Calibration.Steps;

/// <summary>Steps that mix channels without looking at labels.</summary>
internal static class SpatialSteps
{
    private const double MostIcaSeconds = 300;
    private const double MostCleanerSeconds = 120;
    private const int MostCleanerComponents = 64;
    private const int Neighbours = 4;

    public static void Unmix(PipelineDraft draft, IIcaMethod method)
    {
        draft.BandPass();
        float[] samples = draft.Data.Samples(draft.Stages, MostIcaSeconds);
        if (draft.Options.Components is null && draft.Vote is null)
        {
            draft.Vote = ComponentCount.Vote(samples, draft.Width, context: draft.Context);
            draft.Warnings.AddRange(draft.Vote.Warnings);
        }

        int? components = draft.Options.Components ?? draft.Vote?.Components;
        IcaResult ica = method.Fit(samples, draft.Width, components, draft.Context);
        if (!ica.Converged)
        {
            draft.Warnings.Add(
                $"ICA had not converged after {ica.Iterations} iterations. Its components are used as they stand."
            );
        }

        draft.Stages.Add(SpatialFilterSpec.From(ica.Unmixing));
        draft.Electrodes = null;
    }

    public static void Orica(PipelineDraft draft, int subGaussianSources)
    {
        if (draft.Electrodes is not null)
        {
            // ORICA goes on from wherever this ends, so a rough start is enough.
            Unmix(draft, new Picard(Orthogonal: false, Tolerance: 1e-3));
        }

        if (subGaussianSources > 0)
        {
            SortByKurtosis(draft);
        }

        // On training days, 1 s scored above 2 s after this stage, and it halves the wait.
        draft.WindowSeconds = 1;
        draft.Stages.Add(OricaSpec.Warm(draft.Width, subGaussianSources: Math.Min(subGaussianSources, draft.Width)));
    }

    public static void Clean(PipelineDraft draft)
    {
        float[] samples = draft.Data.Samples(draft.Stages, MostCleanerSeconds);
        var picard = new Picard(Orthogonal: true, Tolerance: 1e-2, MaxIterations: 30);
        IcaResult ica = picard.Fit(samples, draft.Width, MostCleanerComponents, draft.Context);
        int components = ica.Unmixing.GetLength(0);
        var unmixing = SpatialFilterSpec.From(ica.Unmixing);
        var mixing = SpatialFilterSpec.From(ica.Mixing);
        OricaSpec orica = OricaSpec.Warm(components, memorySeconds: 300);
        draft.Stages.Add(new CleanerSpec(components, unmixing.Weights, mixing.Weights, orica));
    }

    public static void KeepPrincipalComponents(PipelineDraft draft, int count)
    {
        draft.Reference();
        int width = draft.Width;
        var bandPass = new BandPassSpec(draft.Options.Band.LowHz, draft.Options.Band.HighHz);
        float[] samples = draft.Data.Samples([.. draft.Stages, bandPass], MostIcaSeconds);
        SymmetricEigen eigen = new SymmetricEigen(width).Decompose(TrainingSet.Covariance(samples, width));
        draft.Stages.Add(SpatialFilterSpec.From(count, width, (component, channel) => eigen.Row(component)[channel]));
        draft.Electrodes = null;
    }

    /// <summary>Hjorth's Laplacian, with the neighbours weighted by the inverse of their distance.</summary>
    public static void Laplacian(PipelineDraft draft)
    {
        IReadOnlyList<string> channels = draft.Electrodes ?? [];
        Vector3[] positions = LaplacianPositions(channels);
        double[,] filters = new double[channels.Count, channels.Count];
        for (int centre = 0; centre < channels.Count; centre++)
        {
            Vector3 position = positions[centre];
            double[] distances = [.. positions.Select(other => Math.Max(0.01, Vector3.Distance(position, other)))];
            IEnumerable<int> others = Enumerable.Range(0, channels.Count).Except([centre]);
            int[] nearest = [.. others.OrderBy(other => distances[other]).Take(Neighbours)];
            double totalWeight = nearest.Sum(neighbour => 1 / distances[neighbour]);
            filters[centre, centre] = 1;
            foreach (int neighbour in nearest)
            {
                filters[centre, neighbour] = -1 / distances[neighbour] / totalWeight;
            }
        }

        draft.BandPass();
        draft.Stages.Add(SpatialFilterSpec.From(filters));
    }

    private static Vector3[] LaplacianPositions(IReadOnlyList<string> channels)
    {
        string[] unplaced = [.. channels.Where(channel => Montage.PositionOf(channel) is null)];
        if (unplaced.Length > 0)
        {
            throw new BadInputException(
                $"A Laplacian needs electrode positions, but {string.Join(", ", unplaced)} are not 10-05 names. "
                    + "Leave them out with --channels, or choose another pipeline."
            );
        }

        if (channels.Count < 3)
        {
            throw new BadInputException(
                "A Laplacian needs at least 3 electrodes and must come before any ICA. Choose another pipeline."
            );
        }

        return [.. channels.Select(channel => Montage.PositionOf(channel)!.Value)];
    }

    // ORICA takes its first sources to be the sub-Gaussian ones, and would unlearn any other in their place.
    private static void SortByKurtosis(PipelineDraft draft)
    {
        float[][] samples = [.. draft.Data.Samples(draft.Stages, MostIcaSeconds).Chunk(draft.Width)];
        int[] order = [.. Enumerable.Range(0, draft.Width).OrderBy(Kurtosis)];
        draft.Stages.Add(SpatialFilterSpec.Pick(order, draft.Width));

        double Kurtosis(int source) => samples.Select(sample => (double)sample[source]).PopulationKurtosis();
    }
}
