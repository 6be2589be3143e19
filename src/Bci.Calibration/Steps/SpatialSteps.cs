using System.Numerics;
using Bci.Calibration.Functional;
using Bci.Calibration.Ica;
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

        IcaResult ica = method.Fit(
            samples,
            draft.Width,
            draft.Options.Components ?? draft.Vote?.Components,
            draft.Context
        );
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
            // ORICA takes its first sources to be the sub-Gaussian ones, and would unlearn any other that stood there.
            float[][] samples = [.. draft.Data.Samples(draft.Stages, MostIcaSeconds).Chunk(draft.Width)];
            draft.Stages.Add(
                SpatialFilterSpec.Pick(
                    [
                        .. Enumerable
                            .Range(0, draft.Width)
                            .OrderBy(k => samples.Select(sample => (double)sample[k]).PopulationKurtosis()),
                    ],
                    draft.Width
                )
            );
        }

        // On training days, 1 s scored above 2 s behind this stage, and it halves the wait.
        draft.WindowSeconds = 1;
        draft.Stages.Add(OricaSpec.Warm(draft.Width, subGaussianSources: Math.Min(subGaussianSources, draft.Width)));
    }

    public static void Clean(PipelineDraft draft)
    {
        float[] samples = draft.Data.Samples(draft.Stages, MostCleanerSeconds);
        IcaResult ica = new Picard(Orthogonal: true, Tolerance: 1e-2, MaxIterations: 30).Fit(
            samples,
            draft.Width,
            MostCleanerComponents,
            draft.Context
        );
        int components = ica.Unmixing.GetLength(0);
        draft.Stages.Add(
            new CleanerSpec(
                components,
                SpatialFilterSpec.From(ica.Unmixing).Weights,
                SpatialFilterSpec.From(ica.Mixing).Weights,
                OricaSpec.Warm(components, memorySeconds: 300)
            )
        );
    }

    public static void KeepPrincipalComponents(PipelineDraft draft, int count)
    {
        draft.Reference();
        int width = draft.Width;
        float[] samples = draft.Data.Samples(
            [.. draft.Stages, new BandPassSpec(draft.Options.Band.LowHz, draft.Options.Band.HighHz)],
            MostIcaSeconds
        );
        SymmetricEigen eigen = new SymmetricEigen(width).Decompose(Training.TrainingSet.Covariance(samples, width));
        draft.Stages.Add(SpatialFilterSpec.From(count, width, (component, channel) => eigen.Row(component)[channel]));
        draft.Electrodes = null;
    }

    /// <summary>Hjorth's Laplacian, with the neighbours weighted by the inverse of their distance.</summary>
    public static void Laplacian(PipelineDraft draft)
    {
        IReadOnlyList<string> channels = draft.Electrodes ?? [];
        Vector3?[] positions = [.. channels.Select(Montage.PositionOf)];
        string[] unplaced = [.. channels.Where((_, i) => positions[i] is null)];
        if (channels.Count < 3 || unplaced.Length > 0)
        {
            throw new BadInputException(
                unplaced.Length > 0
                    ? $"A Laplacian needs electrode positions, but {string.Join(", ", unplaced)} are not 10-05 names. Leave them out with --channels, or choose another pipeline."
                    : "A Laplacian needs at least 3 electrodes and must come before any ICA. Choose another pipeline."
            );
        }

        double[,] filters = new double[channels.Count, channels.Count];
        for (int centre = 0; centre < channels.Count; centre++)
        {
            double Distance(int other) =>
                Math.Max(0.01, Vector3.Distance(positions[centre]!.Value, positions[other]!.Value));
            int[] nearest =
            [
                .. Enumerable
                    .Range(0, channels.Count)
                    .Where(other => other != centre)
                    .OrderBy(Distance)
                    .Take(Neighbours),
            ];
            filters[centre, centre] = 1;
            foreach (int other in nearest)
            {
                filters[centre, other] = -1 / Distance(other) / nearest.Sum(neighbour => 1 / Distance(neighbour));
            }
        }

        draft.BandPass();
        draft.Stages.Add(SpatialFilterSpec.From(filters));
    }
}
