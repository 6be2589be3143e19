namespace Bci.Calibration.Functional;

/// <param name="Outlyingness">The median over the seconds of the recording; above 1 is an outlier.</param>
/// <param name="Share">Of the seconds in which it is an outlier.</param>
/// <param name="Dead">Flat, or with missing values, in more than half of the seconds.</param>
public sealed record ChannelOutlier(string Name, double Outlyingness, double Share, bool Dead)
{
    public bool Flagged => Dead || Outlyingness > 1;
}

/// <param name="Number">Counted from 1 over all cues of the classes.</param>
/// <param name="Outlyingness">
/// Above 1 is an outlier; infinite for a trial that a gap, an end or a missing value cuts.
/// </param>
public sealed record TrialOutlier(int Number, double Seconds, string Label, double Outlyingness)
{
    public bool Flagged => Outlyingness > 1;

    /// <summary>The log of the channels' root mean square, over the time of the trial.</summary>
    internal double[] Curve { get; init; } = [];
}

public sealed record OutlierResult(
    IReadOnlyList<ChannelOutlier> Channels,
    IReadOnlyList<TrialOutlier> Trials,
    IReadOnlyList<string> Warnings
)
{
    /// <summary>[second][channel].</summary>
    internal double[][] BySecond { get; init; } = [];
}
