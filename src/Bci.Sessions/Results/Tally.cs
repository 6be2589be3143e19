using System.Text.Json.Serialization;
using Bci.Calibration.Validation;
using Bci.Core.Scoring;

namespace Bci.Sessions.Results;

/// <summary>The counts behind a score, which add up over runs.</summary>
/// <param name="Right">Trials whose mean evidence was for the cued class.</param>
/// <param name="ImageryTrials">Trials of a movement in which a command could be given.</param>
/// <param name="TimedHits">The hits whose times <paramref name="HitSeconds"/> sums.</param>
internal sealed record Tally(
    int Trials = 0,
    int Right = 0,
    int ImageryTrials = 0,
    int Hits = 0,
    int Wrong = 0,
    int TimedHits = 0,
    double HitSeconds = 0,
    int FalseActivations = 0,
    double RestMinutes = 0
)
{
    [JsonIgnore]
    public double? Accuracy => Trials > 0 ? (double)Right / Trials : null;

    /// <summary>Wilson's 95% interval.</summary>
    [JsonIgnore]
    public (double Low, double High)? Interval => Accuracy is { } accuracy ? Chance.Interval(accuracy, Trials) : null;

    [JsonIgnore]
    public double? HitRate => ImageryTrials > 0 ? (double)Hits / ImageryTrials : null;

    [JsonIgnore]
    public double? WrongRate => ImageryTrials > 0 ? (double)Wrong / ImageryTrials : null;

    [JsonIgnore]
    public double? SecondsToCommand => TimedHits > 0 ? HitSeconds / TimedHits : null;

    [JsonIgnore]
    public double? FalseActivationsPerMinute => RestMinutes > 0 ? FalseActivations / RestMinutes : null;

    public static Tally Of(Scorecard card, int? restClass) =>
        Of(card.Trials, restClass) with
        {
            FalseActivations = card.FalseActivations,
            RestMinutes = card.RestMinutes,
        };

    public static Tally Of(IReadOnlyList<TrialScore> trials, int? restClass)
    {
        TrialScore[] imagery = [.. trials.Where(trial => trial.Label != restClass)];
        TrialScore[] hits = Array.FindAll(imagery, trial => trial.FirstCommand == trial.Label);
        return new Tally(
            trials.Count,
            Right: trials.Count(trial => trial.Predicted == trial.Label),
            ImageryTrials: imagery.Length,
            Hits: hits.Length,
            Wrong: imagery.Count(trial => trial.FirstCommand >= 0) - hits.Length,
            TimedHits: hits.Length,
            HitSeconds: hits.Sum(trial => trial.SecondsToCommand ?? 0)
        );
    }

    public Tally Plus(Tally other) =>
        new(
            Trials + other.Trials,
            Right + other.Right,
            ImageryTrials + other.ImageryTrials,
            Hits + other.Hits,
            Wrong + other.Wrong,
            TimedHits + other.TimedHits,
            HitSeconds + other.HitSeconds,
            FalseActivations + other.FalseActivations,
            RestMinutes + other.RestMinutes
        );
}
