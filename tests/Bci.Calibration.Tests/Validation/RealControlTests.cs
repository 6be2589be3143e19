using Bci.Core.Scoring;

namespace Bci.Calibration.Tests.Validation;

/// <summary>Commands on a later run of real EEG, when 2 false activations a minute were asked for.</summary>
public class RealControlTests
{
    [SharedDataFact]
    public void Switch_OnLaterRuns_HitsMostTrialsAtAboutTheAskedFalseRate()
    {
        List<Scorecard> cards = [];
        foreach (int person in new[] { 2, 4, 6 })
        {
            Take[] runs = [.. Enumerable.Range(1, 3).Select(run => PublicData.Peterson(person, run))];
            cards.Add(Calibrator.Calibrate([runs[0].Open(), runs[1].Open()], PublicData.Grasp).Score(runs[2]));
        }

        // 15 minutes of rest hold 30 commands give or take 6, and 60 trials give a rate to within 0.12.
        Assert.InRange(cards.Average(card => card.FalseActivationsPerMinute!.Value), 0.8, 3.2);
        Assert.InRange(cards.Average(card => card.HitRate), 0.55, 1);
        Assert.InRange(cards.Average(card => card.RestTrialCommandRate), 0, 0.3);
    }

    [SharedDataFact]
    public void SelfPaced_OnALaterRun_HitsFarMoreOftenThanItErrsAndKeepsToTheFalseRate()
    {
        List<Scorecard> cards = [];
        for (int person = 1; person <= 7; person++)
        {
            Take[] runs = [PublicData.PhysioNet(person, 4), PublicData.PhysioNet(person, 8)];
            CalibrationResult result = Calibrator.Calibrate([runs[0].Open(), runs[1].Open()], PublicData.Hands);
            cards.Add(result.Score(PublicData.PhysioNet(person, 12)));
        }

        // 5.5 minutes of rest hold 11 commands; 18 is the 98th percentile of such a Poisson count.
        double hitRate = cards.Average(card => card.HitRate);
        Assert.InRange(cards.Sum(card => card.FalseActivations), 0, 18);
        Assert.InRange(hitRate, 0.18, 1);
        Assert.InRange(cards.Average(card => card.WrongCommandRate), 0, hitRate / 2);
    }
}
