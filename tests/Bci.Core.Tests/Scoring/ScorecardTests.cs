using Bci.Core.Scoring;

namespace Bci.Core.Tests.Scoring;

public class ScorecardTests
{
    // One sample a hop, and four seconds a trial.
    private const int RateHz = 16;
    private const int TrialHops = 64;

    private static readonly ClassCue[] Classes = [new("left", "T1"), new("right", "T2")];

    [Fact]
    public void Add_PlantedDecisions_GiveTheTextbookFigures()
    {
        // The probability of "left" in each trial: three of four left trials are right, and one of two right trials.
        (string Cue, float Left)[] trials =
        [
            ("T1", 0.9f),
            ("T1", 0.8f),
            ("T1", 0.6f),
            ("T1", 0.3f),
            ("T2", 0.7f),
            ("T2", 0.1f),
        ];
        Marker[] cues = [.. trials.Select((trial, i) => new Marker(TrialHops * i, trial.Cue))];
        var schedule = CueSchedule.From(cues, RateHz, TrialHops * trials.Length, Classes, null);
        List<Decision> decisions = [];
        for (int hop = 0; hop < TrialHops * trials.Length; hop++)
        {
            // Outside the scored span, 1.5 to 3.5 s for a window of 1 s, every decision says "right".
            float left = hop % TrialHops is >= 24 and <= 56 ? trials[hop / TrialHops].Left : 1e-6f;
            bool isCommand = hop % TrialHops == 24 && Math.Abs(left - 0.5) > 0.25;
            int leader = left > 0.5 ? 0 : 1;
            decisions.Add(Made(hop, left, isCommand ? leader : -1));
        }

        var card = new Scorecard(2);
        card.Add("run", schedule, decisions, windowSeconds: 1);

        double[] figures =
        [
            card.Accuracy,
            card.WindowAccuracy,
            card.Kappa,
            card.Auc,
            card.HitRate,
            card.WrongCommandRate,
        ];
        Assert.Equal([4 / 6.0, 4 / 6.0, 0.25, 0.75, 0.5, 0], figures, (a, b) => Math.Abs(a - b) < 1e-9);
        Assert.Equal(1.5, card.SecondsToDecision);
        Assert.Equal(0.0817 * 60 / 3.5, card.BitsPerMinute, 1e-3);
        Assert.Null(card.FalseActivationsPerMinute);
    }

    [Theory]
    [InlineData(0.25, 0, 0), InlineData(0.5, 1, 0), InlineData(4.5, 1, 0), InlineData(4.75, 0, 0), InlineData(5, 0, 1)]
    public void Add_OneCommand_IsAHitOrAFalseActivationByItsTime(double seconds, double hitRate, int falseActivations)
    {
        var schedule = CueSchedule.From([new(0, "T1"), new(TrialHops, "T0")], RateHz, 2 * TrialHops, Classes, "T0");
        Decision[] decisions =
        [
            .. Enumerable.Range(0, 2 * TrialHops).Select(hop => Made(hop, 0.9f, hop == seconds * RateHz ? 0 : -1)),
        ];

        var card = new Scorecard(2);
        card.Add("run", schedule, decisions, windowSeconds: 1);

        Assert.Equal((hitRate, falseActivations, 3 / 60.0), (card.HitRate, card.FalseActivations, card.RestMinutes));
    }

    private static Decision Made(long sample, float left, int command) =>
        new(sample, command < 0 ? DecisionState.Idle : DecisionState.Active, command, [left, 1 - left], [], command);
}
