using System.Text;
using Bci.Core;
using Bci.Formats;
using Bci.Formats.Bids;
using Bci.Runtime;
using Bci.Sessions.Participants;
using Bci.Sessions.Results;
using Bci.Sessions.Runs;
using Bci.Sessions.Tests.Support;

namespace Bci.Sessions.Tests.Participants;

public sealed class SharingTests : IDisposable
{
    private const int FlatChannel = 7;

    private readonly Days _days = new();
    private readonly RunReport _run;
    private int _sample;

    /// <summary>
    /// One run with a flat channel and one with mains, and names and dates wherever a user can put them.
    /// </summary>
    public SharingTests()
    {
        using var lab = new Rehearsal();
        using Model model = Rehearsal.HandsModel();
        using ParticipantSession session = _days.Person.BeginSession(Days.After(0), label: "20310317");
        Queue<string> notes = new([
            "Erika sneezed",
            "bci:outcome:Erika",
            "bci:bad:Erika",
            "bci:tune:Erika",
            "bci:device:Erika:on:left",
        ]);
        lab.Lab.Spoil = Spoil;
        lab.Lab.Stepping = () =>
        {
            if (lab.Lab.NowSeconds > 1 && notes.TryDequeue(out string? note))
            {
                lab.Lab.Mark(note);
            }
        };
        var plan = new RunPlan("Run")
        {
            Model = model,
            Protocol = Rehearsal.Short(3),
            Recording = () => session.NextRecording("Erika"),
        };
        _run = lab.Session.Run(plan);
        session.AddRun(_run);
    }

    [Fact]
    public void AddRun_FromTheFilesAlone_ScoresAsTheLiveRunDidAndMarksOnlyTheFlatChannel()
    {
        Tally stored = Assert.Single(_days.Person.Sessions()).Score!;
        Tally live = Tally.Of(_run.Score!.Card!.Trials, restClass: null);

        Assert.Equal((6, live.Right, live.Hits), (stored.Trials, stored.Right, stored.Hits));
        Assert.Equal(live.SecondsToCommand!.Value, stored.SecondsToCommand!.Value, tolerance: 1e-9);
        Assert.Equal(["Pz"], BidsChannels.BadBeside(_run.Recording!).Keys);
    }

    [Fact]
    public void Export_NamesAndDatesEverywhere_KeepsSignalAndTrialsAndNoneOfThose()
    {
        string folder = _days.Folder.File("shared");

        ExportResult result = ParticipantExport.Write(_days.Person, folder, id: "01", default);

        string[] traces = ["Erika", "20310317", "2031-03", "P07", _days.Folder.Path, $"{DateTime.Now:yyyyMMdd}"];
        foreach (string file in Directory.GetFiles(folder, "*", SearchOption.AllDirectories))
        {
            string text = Path.GetRelativePath(folder, file) + Encoding.Latin1.GetString(File.ReadAllBytes(file));
            Assert.All(traces, trace => Assert.DoesNotContain(trace, text));
        }

        string copy = Assert.Single(Recordings.Find(folder));
        Assert.Equal(4, result.RenamedMarkers);
        Assert.Contains("bci:device:1:on:left", File.ReadAllText(Path.ChangeExtension(copy, ".vmrk")));
        Assert.Equal(Samples(_run.Recording!), Samples(copy));
        Assert.Equal(Trials(_run.Recording!), Trials(copy));
        Assert.Equal(["Pz"], BidsChannels.BadBeside(copy).Keys);
        Assert.Throws<BadInputException>(() => ParticipantExport.Write(_days.Person, folder, id: "01", default));

        static byte[] Samples(string header) => File.ReadAllBytes(Path.ChangeExtension(header, ".eeg"));

        static IEnumerable<string> Trials(string header) =>
            File.ReadLines($"{BidsName.StemOf(header)}_events.tsv")
                .Where(row => row.Split('\t')[2] is "left" or "right" or "rest");
    }

    [Fact]
    public void Delete_OneOfTwo_IsRefusedInASessionAndThenLeavesNoTrace()
    {
        DataSet data = _days.Person.DataSet;
        data.Add("P070");
        using (_days.Person.BeginSession(Days.After(1)))
        {
            Assert.Throws<BadInputException>(() => ParticipantDeletion.Delete(_days.Person));
        }

        Assert.Empty(ParticipantDeletion.Delete(_days.Person));

        Assert.Equal("P070", Assert.Single(data.List()).Id);
        Assert.Equal("participant_id\n", File.ReadAllText(ParticipantsTable.PathIn(data.Root)));
        Assert.Empty(Directory.GetFileSystemEntries(data.Root, "*sub-P07_*", SearchOption.AllDirectories));
    }

    [Fact]
    public void Sessions_RecordThatIsTooNew_IsListedWithItsProblem()
    {
        string record = _days.Person.Sessions()[0].Paths.Record;
        File.WriteAllText(record, File.ReadAllText(record).Replace("\"version\": 1", "\"version\": 2"));

        StoredSession session = Assert.Single(_days.Person.Sessions());

        Assert.Equal(SessionState.Unreadable, session.State);
        Assert.Contains("Update bci", session.Problem);
    }

    public void Dispose() => _days.Dispose();

    private void Spoil(float[] block)
    {
        for (int at = FlatChannel; at < block.Length; at += 8)
        {
            block[at] = 0;
            block[at - 1] += 100 * MathF.Sin(MathF.Tau * 50 * _sample++ / 128);
        }
    }
}
