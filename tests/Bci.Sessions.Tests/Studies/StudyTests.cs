using Bci.Core;
using Bci.Sessions.Studies;

namespace Bci.Sessions.Tests.Studies;

public class StudyTests
{
    [Fact]
    public void Expand_TwoPairsOfBracesAndAnEmptyChoice_GivesEveryCombination() =>
        Assert.Equal(
            ["psd+lda", "psd+lr", "sobi+psd+lda", "sobi+psd+lr"],
            PipelinePattern.Expand("{, SOBI}+psd+{lda,lr}")
        );

    [Theory]
    [
        InlineData("{person}.edf", "{person}.edf", "also calibrates"),
        InlineData("{person}.edf", "./{person}.edf#second-half", "also calibrates")
    ]
    [
        InlineData("{person}.edf#first-half", "{person}.edf#first-half", "also calibrates"),
        InlineData("{person}.edf", "one.edf", "same file")
    ]
    public void Cells_ASplitThatWouldMislead_IsRefused(string calibrate, string test, string message) =>
        Assert.Contains(
            message,
            Assert.Throws<BadInputException>(() => Of(new Split([calibrate], [test])).Cells()).Message
        );

    [Fact]
    public void Cut_BothHalves_ShareNoSampleAndNoCue()
    {
        ClassCue[] classes = [new("left", "L"), new("right", "R")];
        float[] samples = [.. Enumerable.Range(0, 100).Select(i => (float)i)];
        IRecording Half(string name) =>
            FilePart
                .Parse(name)
                .Cut(
                    new MemoryRecording(
                        "x",
                        SignalInfo.Eeg(10, "C3"),
                        samples,
                        [new(5, "L"), new(7, "other"), new(30, "R"), new(60, "R"), new(80, "L")]
                    ),
                    classes
                );

        using IRecording first = Half("x#first-half");
        using IRecording second = Half("x#second-half");
        float[] read = new float[100];
        Assert.Equal((60, 40), (first.Read(read), second.Read(read.AsSpan(60))));
        Assert.Equal(samples, read);
        Assert.Equal([new(0, "R"), new(20, "L")], second.Markers);
    }

    [Fact]
    public void Standings_SplitsAndAFailedCell_AverageWithinAPersonAndPairOnlyCompletePeople()
    {
        Cell[] cells = Of(new Split(["{person}1"], ["{person}2"]), new Split(["{person}2"], ["{person}1"])).Cells();
        CellResult Result(Cell cell) =>
            cell is { Person: "b", Pipeline: "psd+lr", Split: 2 }
                ? new(Error: "no")
                : new(Kappa: (0.1 * cell.Split) + (cell.Pipeline == "psd+lr" ? 0.3 : 0));

        Standing[] standings = Comparison.Standings(cells.Select(cell => new CellOutcome(cell, Result(cell))), cell =>
            cell.Pipeline
        );

        Assert.Equal(0.15, standings[0].Kappas["b"], 1e-12);
        Contrast contrast = Assert.Single(Comparison.AgainstBaseline(standings));
        Assert.Equal((1, 0.3), (contrast.People, Math.Round(contrast.Difference, 12)));
    }

    private static Study Of(params Split[] splits) =>
        new("s", ["psd+{lda,lr}"], [new DataSet("d", ["a", "b"], "left,right", [new Scheme("x", splits)])]);
}
