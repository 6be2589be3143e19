using Bci.Core.Scoring;

namespace Bci.Core.Tests.Scoring;

public class ScorecardTests
{
    private static readonly ClassCue[] Classes = [new("left", "T1"), new("right", "T2")];

    [Fact]
    public void From_GapsAndTheEnd_VoidTheirTrials()
    {
        Marker[] markers =
        [
            new(0, "T2"),
            new(400, "T0"),
            new(800, "T1"),
            new(900, Marker.GapLabel),
            new(1200, "T1"),
            new(1600, "T0"),
            new(1800, "T2"),
        ];

        var schedule = CueSchedule.From(markers, 100, 2000, Classes, "T0");

        Assert.Equal([new Trial(0, 1), new Trial(1200, 0)], schedule.Trials);
        Assert.Equal([new RestPeriod(400, 800), new RestPeriod(1600, 1800)], schedule.Rests);
        Assert.Equal(2, schedule.VoidTrials);
    }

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
        var schedule = CueSchedule.From(
            [.. trials.Select((trial, i) => new Marker(64 * i, trial.Cue))],
            16,
            64 * 6,
            Classes,
            null
        );

        // Outside the scored span, 1.5 to 3.5 s for a window of 1 s, every decision says "right".
        Decision[] decisions =
        [
            .. Enumerable
                .Range(0, 64 * 6)
                .Select(n =>
                    (n % 64 is >= 24 and <= 56 ? trials[n / 64].Left : 1e-6f) is var p
                        ? new Decision(
                            n,
                            Math.Abs(p - 0.5) > 0.25 ? DecisionState.Active : DecisionState.Idle,
                            p > 0.5 ? 0 : 1,
                            [p, 1 - p]
                        )
                        : default
                ),
        ];
        var card = new Scorecard(2);
        card.Add("run", schedule, decisions, windowSeconds: 1);

        Assert.Equal(
            [4 / 6.0, 4 / 6.0, 0.25, 0.75, 0.5, 0, 1.5],
            [
                card.Accuracy,
                card.WindowAccuracy,
                card.Kappa,
                card.Auc,
                card.HitRate,
                card.WrongCommandRate,
                card.SecondsToDecision!.Value,
            ],
            (a, b) => Math.Abs(a - b) < 1e-9
        );
        Assert.Equal(0.0817 * 60 / 3.5, card.BitsPerMinute, 1e-3);
        Assert.Null(card.FalseActivationsPerMinute);
    }

    [Theory]
    [
        InlineData("....00..1100........", 3),
        InlineData("0000................", 0),
        InlineData("00000000000000000000", 1)
    ]
    public void CountActivations_CountsOnsetsAndCommandsThatOutstayTheirTrial(string commands, int expected) =>
        Assert.Equal(expected, Scorecard.CountActivations([.. commands.Select(c => c == '.' ? -1 : c - '0')]));
}
