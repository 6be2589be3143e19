using Bci.Formats.Tests.Builders;

namespace Bci.Formats.Tests.Events;

public sealed class EventsFileTests : FileTests
{
    [Theory]
    [
        InlineData("e.tsv", "onset\tduration\ttrial_type\n0.1\t0\t7\n"),
        InlineData("e.csv", "My events\n\nOnset (s);Label\r\n0,1;7\r\n"),
        InlineData("e.csv", "label,sample\n7,25")
    ]
    [
        InlineData("e.txt", "latency type\n26 7\n"),
        InlineData("e.eve", "  25  0  7\n  50  0  783\n"),
        InlineData("e.vmrk", "[Marker Infos]\nMk1=,7,26,1,0\n")
    ]
    public void Open_WithATableOfEvents_AddsThem(string name, string text) =>
        Assert.Equal("10 783, 25 7, 50 783", Loaded.From(Evaluation(), With(Save(name, text))).Events);

    [Theory]
    [
        InlineData("2\n1\n", "10 770, 50 769"),
        InlineData("2,2", "10 770, 50 770"),
        InlineData("label\nleft hand\nright hand", "10 left hand, 50 right hand")
    ]
    public void Open_WithAListOfClasses_NamesTheUnknownCues(string text, string expected) =>
        Assert.Equal(expected, Loaded.From(Evaluation(), With(Save("e.txt", text))).Events);

    [Fact]
    public void Open_WithTheCompetitionsMatFile_NamesTheUnknownCues() =>
        Assert.Equal(
            "10 772, 50 769",
            Loaded
                .From(Evaluation(), With(Save("e.mat", MatBytes.File(true, ("classlabel", (2, new float[] { 4, 1 }))))))
                .Events
        );

    [Theory]
    [
        InlineData("1\n2\n1\n", "lists 3 classes"),
        InlineData("12,left\n40,right\n", "seconds cannot be told from samples"),
        InlineData("onset,label\nsoon,left\n", "line 2 holds 'soon'")
    ]
    public void Open_WithEventsThatDoNotFit_SaysWhy(string text, string cause) =>
        Assert.Contains(cause, Refusal(Evaluation(), With(Save("e.txt", text))));

    private static ReadOptions With(string events) => new() { EventsPath = events };

    private string Evaluation() => Save("a.gdf", GdfFile.Build(1.99, 100, (n, _) => (short)n, (11, 783), (51, 783)));
}
