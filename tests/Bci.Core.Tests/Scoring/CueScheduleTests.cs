using Bci.Core.Scoring;

namespace Bci.Core.Tests.Scoring;

public class CueScheduleTests
{
    private const int RateHz = 100;

    private static readonly ClassCue[] Hands = [new("left", "T1"), new("right", "T2")];

    [Fact]
    public void From_GapsAndTheEnd_VoidTheirTrials()
    {
        Marker[] markers = At(
            (0, "T2"),
            (4, "T0"),
            (8, "T1"),
            (9, Marker.GapLabel),
            (12, "T1"),
            (16, "T0"),
            (18, "T2")
        );

        var schedule = CueSchedule.From(markers, RateHz, 2000, Hands, "T0");

        Assert.Equal([new Trial(0, 1), new Trial(1200, 0)], schedule.Trials);
        Assert.Equal([new RestPeriod(400, 800), new RestPeriod(1600, 1800)], schedule.Rests);
        Assert.Equal(2, schedule.VoidTrials);
    }

    [Theory]
    [InlineData("T3"), InlineData("break"), InlineData("pause")]
    public void From_AnotherClassABreakOrAPause_EndsRest(string other)
    {
        Marker[] markers = At((0, "T1"), (4, "T0"), (8, other), (30, "T2"), (34, "T0"), (38, "T1"), (42, "T0"));

        var schedule = CueSchedule.From(markers, RateHz, 4500, Hands, "T0");

        Assert.Equal([(400, 800), (3400, 3800), (4200, 4500)], schedule.Rests.Select(rest => (rest.Start, rest.End)));
    }

    [Fact]
    public void From_RestAsAKindOfTrial_CountsAllButTheFiveSecondsAfterImagery()
    {
        // Each trial has a cross 3 s before its cue and an end 4 s after it, and remarks fall anywhere.
        string[] cues = ["grasp", "nothing", "grasp", "grasp", "nothing"];
        List<Marker> markers = [new(1500, "remark"), new(1900, "remark"), new(3280, "remark")];
        foreach ((int trial, string cue) in cues.Index())
        {
            markers.AddRange(At((10 * trial, "cross"), ((10 * trial) + 3, cue), ((10 * trial) + 7, "end")));
        }

        ClassCue[] classes = [new("grasp", "grasp"), new("rest", "nothing")];
        var schedule = CueSchedule.From(
            [.. markers.OrderBy(m => m.Sample)],
            RateHz,
            9000,
            classes,
            "nothing",
            restClass: 1
        );

        Assert.Equal([0, 1, 0, 0, 1], schedule.Trials.Select(trial => trial.Label));
        Assert.Equal(
            [(800, 1299), (1300, 2299), (2800, 3299), (3800, 4299), (4300, 4699)],
            schedule.Rests.Select(schedule.Resting)
        );
    }

    private static Marker[] At(params (int Seconds, string Label)[] markers) =>
        [.. markers.Select(marker => new Marker(marker.Seconds * RateHz, marker.Label))];
}
