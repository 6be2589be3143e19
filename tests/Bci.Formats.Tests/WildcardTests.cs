using Bci.Core;

namespace Bci.Formats.Tests;

public sealed class WildcardTests : FileTests
{
    [Theory]
    [InlineData("day1/run*.edf", "day1/run2.edf day1/run10.edf")]
    [InlineData("day?/run2.edf", "day1/run2.edf day2/run2.edf")]
    [InlineData("day2/a.*", "day2/a.vhdr")]
    [InlineData("*1", "day1/run2.edf day1/run10.edf")]
    public void Find_Pattern_GivesTheRecordingsInTheOrderOfTheirNumbers(string pattern, string expected)
    {
        foreach (
            string name in "day1/run10.edf day1/run2.edf day2/run2.edf day2/a.vhdr day2/a.vmrk day2/a.eeg".Split(' ')
        )
        {
            Save(name, "x");
        }

        Assert.Equal(
            expected.Split(' ').Select(name => Path.GetFullPath(Folder.File(name))),
            Recordings.Find(Folder.File(pattern)).Select(Path.GetFullPath)
        );
    }

    [Fact]
    public void Find_PatternWithoutAMatch_SaysSo() =>
        Assert.Contains(
            "No file matches",
            Assert.Throws<BadInputException>(() => Recordings.Find(Folder.File("none/*.edf"))).Message
        );
}
