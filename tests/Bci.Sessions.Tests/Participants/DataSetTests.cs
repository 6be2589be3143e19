using Bci.Core;
using Bci.Sessions.Participants;

namespace Bci.Sessions.Tests.Participants;

public sealed class DataSetTests : IDisposable
{
    private readonly TempFolder _folder = new();

    private DataSet Data => new(_folder.File("study"));

    [Theory]
    [InlineData(""), InlineData("../P1"), InlineData("P 1"), InlineData("P_1"), InlineData("Zoë")]
    public void Add_IdThatIsNoBidsLabel_IsRefused(string id) =>
        Assert.Contains("letters A to Z", Assert.Throws<BadInputException>(() => Data.Add(id)).Message);

    [Fact]
    public void Add_IdThatDiffersOnlyInCase_IsRefused()
    {
        Data.Add("P07");

        Assert.Contains("Write 'P07'", Assert.Throws<BadInputException>(() => Data.Add("p07")).Message);
    }

    [Fact]
    public void Get_UnknownId_NamesTheOthersInOrderOfTheirNumbers()
    {
        Data.Add("P10");
        Data.Add("sub-P2");

        Assert.Contains("It has P2, P10.", Assert.Throws<BadInputException>(() => Data.Get("P3")).Message);
    }

    [Fact]
    public void BeginSession_WhileAnotherIsOpen_IsRefusedForThatParticipantOnly()
    {
        using (Data.Add("A").BeginSession(TimeProvider.System))
        {
            var refusal = Assert.Throws<BadInputException>(() => Data.Get("A").BeginSession(TimeProvider.System));
            Assert.Contains("in a session already", refusal.Message);
            Data.Add("B").BeginSession(TimeProvider.System).Dispose();
        }

        Data.Get("A").BeginSession(TimeProvider.System).Dispose();
    }

    [Fact]
    public void Dispose_NothingRecorded_LeavesNothing()
    {
        using (ParticipantSession session = Data.Open("A").BeginSession(TimeProvider.System))
        {
            session.NextRecording("feedback");
        }

        Assert.Empty(Directory.GetFileSystemEntries(_folder.Path));
    }

    public void Dispose() => _folder.Dispose();
}
