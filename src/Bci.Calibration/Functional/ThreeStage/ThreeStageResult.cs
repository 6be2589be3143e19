namespace Bci.Calibration.Functional;

/// <summary>How one channel's power in one band differs between the classes, on all trials.</summary>
/// <param name="MeanF">The pointwise F statistic, averaged over the trial.</param>
/// <param name="Weight">The length of its weights in the classifier; 0 if the test or the penalty dropped it.</param>
/// <param name="Moments">
/// The seconds after the cue at which the functional t-test finds a difference; sought only where the curve passed.
/// </param>
public sealed record CurveFinding(
    string Channel,
    (double LowHz, double HighHz) Band,
    double P,
    double AdjustedP,
    bool Passed,
    double MeanF,
    double Weight,
    IReadOnlyList<(double From, double To)> Moments
)
{
    internal BandCurve Source { get; init; } = null!;
}

/// <param name="Auc">The mean over the held-out folds, as is <paramref name="Accuracy"/>.</param>
/// <param name="Curves">The most significant first.</param>
public sealed record ThreeStageResult(
    int Trials,
    double Auc,
    double Accuracy,
    double Chance,
    IReadOnlyList<CurveFinding> Curves,
    IReadOnlyList<string> Warnings
)
{
    internal BandCurves Data { get; init; } = null!;

    /// <summary>The electrodes with the most significant curves, best first.</summary>
    public IReadOnlyList<string> Shortlist(int count) =>
        [.. Curves.Select(curve => curve.Channel).Distinct().Take(count)];
}
