using Bci.Calibration.Spatial;
using Bci.Calibration.Training;
using Bci.Core.Decoding;
using Bci.Core.Features;
using Bci.Core.Signals;
using Bci.Core.Stages;

namespace Bci.Calibration.Steps;

/// <summary>Steps whose features are the power of channels, components or spatial patterns.</summary>
internal static class PowerSteps
{
    private const int MostComponentsForHalfBands = 8;
    private static readonly Band[] HalfBands = [new(8, 11), new(11, 15), new(15, 21), new(21, 30)];
    private static readonly Band[] FilterBank = [new(8, 12), new(12, 16), new(16, 20), new(20, 24), new(24, 30)];

    public static void Welch(PipelineDraft draft)
    {
        draft.BandPass();

        // After live ORICA, few components leave room for more bands. The fixed unmixings keep the thesis's two.
        bool halved = draft.Stages[^1] is OricaSpec && draft.Width <= MostComponentsForHalfBands;
        var power = new BandPowerSpec(draft.Within(halved ? HalfBands : [Band.Mu, Band.Beta]));
        int segmentSamples = Math.Min(power.SegmentSamples, draft.WindowSamples);
        draft.Branches.Add(new BranchSpec([], power with { SegmentSamples = segmentSamples }));
    }

    /// <summary>Viana §2: Hamming segments of a second, and a beta band that ends at 25 Hz.</summary>
    public static void ThesisWelch(PipelineDraft draft)
    {
        draft.BandPass();
        Band[] bands = draft.Within([Band.Mu, new Band(13, 25)]);
        var power = new BandPowerSpec(bands, Math.Min(Hop.RateHz, draft.WindowSamples)) { Hamming = true };
        draft.Branches.Add(new BranchSpec([], power));
    }

    public static void LogVariance(PipelineDraft draft)
    {
        draft.BandPass();
        draft.Branches.Add(new BranchSpec([], new LogVarianceSpec()));
    }

    public static void Csp(PipelineDraft draft)
    {
        // One band has to do here, and strong theta at its lower edge would take some of the few filters.
        draft.BandPass(lowHz: Band.Mu.LowHz);

        // The decisions of a trial then weigh its seconds evenly. Windows of 2 s weigh the middle most.
        draft.WindowSeconds = 1;
        AddPatterns(draft, [], filtersPerEnd: 3);
    }

    public static void FilterBankCsp(PipelineDraft draft)
    {
        draft.BandPass();
        foreach (Band band in draft.Within(FilterBank))
        {
            AddPatterns(draft, [new BandPassSpec(band.LowHz, band.HighHz, Order: 2)], filtersPerEnd: 2);
        }
    }

    private static void AddPatterns(PipelineDraft draft, StageSpec[] before, int filtersPerEnd)
    {
        TrainingSet data = draft.Data;
        List<TrialCovariance> trials = [];
        foreach ((RunTrial trial, double[] covariance) in data.Covariances([.. draft.Stages, .. before]))
        {
            trials.Add(new TrialCovariance(trial.Label, data.WeightOf(trial), covariance));
        }

        double[,] filters = CommonSpatialPatterns.Fit(trials, draft.Width, data.Classes.Count, filtersPerEnd);
        draft.Branches.Add(new BranchSpec([.. before, SpatialFilterSpec.From(filters)], new LogVarianceSpec()));
    }
}
