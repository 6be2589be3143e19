using Bci.Core;
using Bci.Formats.Bids;
using Bci.Formats.Tests.Builders;

namespace Bci.Formats.Tests.Bids;

public sealed class BidsTests : FileTests
{
    private static readonly byte[] Edf = new EdfFile(
        [new("C3", 100, n => n), new("X1", 100, n => n), new("C4", 100, n => n)],
        2,
        1,
        "EDF+C",
        r => $"+{r}||\0+{r}.5|stale|"
    ).ToBytes();

    [Fact]
    public void Open_FolderWithSidecars_TakesEventsAndInheritedChannelTypes()
    {
        Save("set/sub-01/ses-a/eeg/sub-01_ses-a_task-mi_eeg.edf", Edf);
        Save("set/derivatives/sub-01/eeg/sub-01_task-mi_eeg.edf", Edf);
        Save(
            "set/sub-01/ses-a/eeg/sub-01_ses-a_task-mi_events.tsv",
            "\uFEFFonset\tduration\ttrial_type\tvalue\r\n0.25\t1\tleft\t1\r\n1.5\tn/a\tn/a\t2\r\n"
        );
        Save("set/task-rest_channels.tsv", "name\ttype\nC3\tEMG\n");
        Save(
            "set/task-mi_channels.tsv",
            "name\ttype\tunits\tstatus\nC3\tEEG\tuV\tgood\nX1\tVEOG\tuV\tgood\nC4\tEEG\tuV\tbad\n"
        );

        var read = Loaded.From(Folder.File("set"));

        Assert.Equal([new(25, "left", 100), new(150, "2")], read.Markers);
        Assert.Equal([ChannelKind.Eeg, ChannelKind.Eog, ChannelKind.Other], read.Kinds);
        Assert.Contains("bad, so they do not count as EEG: C4", read.Warnings);
    }

    [Fact]
    public void Find_SeveralRuns_ListsThemInOrderAndOpenAsksForOne()
    {
        string[] runs = Array.ConvertAll([1, 2, 10], run =>
            Path.GetFullPath(Save($"sub-01/eeg/sub-01_task-mi_run-{run}_eeg.edf", Edf))
        );

        Assert.Equal(runs, Recordings.Find(Folder.Path));
        Assert.Contains("holds 3 recordings", Refusal(Folder.Path));
    }

    [Fact]
    public void Write_ToAFolder_MakesEveryRequiredFile()
    {
        Recordings.Write(
            new MemoryRecording("x", SignalInfo.Eeg(100, "C3"), Ramp(100), [new(50, "left", 25)]),
            Folder.File("set/")
        );

        string stem = Path.Combine(Folder.Path, "set", "sub-01", "eeg", "sub-01_task-mi");
        Assert.Equal(
            "onset\tduration\ttrial_type\tsample\n0.5\t0.25\tleft\t50\n",
            File.ReadAllText(stem + "_events.tsv")
        );
        Assert.Equal("name\ttype\tunits\nC3\tEEG\tµV\n", File.ReadAllText(stem + "_channels.tsv"));
        Assert.All(["TaskName", "SamplingFrequency", "EEGReference", "PowerLineFrequency", "SoftwareFilters"], key =>
            Assert.Contains(key, File.ReadAllText(stem + "_eeg.json"))
        );
        Assert.Contains("BIDSVersion", File.ReadAllText(Folder.File("set/dataset_description.json")));
    }

    [Fact]
    public void NextRun_AfterARecording_CountsOnAndRefusesAPathAsALabel()
    {
        Save("sub-07/eeg/sub-07_task-mi_run-1_eeg.eeg", "x");

        Assert.EndsWith("sub-07_task-mi_run-2_eeg.vhdr", new BidsName(Folder.Path, "sub-07").NextRun().HeaderPath);
        Assert.Throws<BadInputException>(() => new BidsName(Folder.Path, "../07").NextRun());
    }
}
