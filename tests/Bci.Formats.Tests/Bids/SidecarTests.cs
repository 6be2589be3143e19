using System.Globalization;
using System.Text;
using Bci.Core;
using Bci.Core.Scoring;
using Bci.Formats.Bids;

namespace Bci.Formats.Tests.Bids;

public sealed class SidecarTests : FileTests
{
    private static readonly ClassCue[] Hands = [new("left", "L"), new("right", "R")];

    // At 100 Hz: a hit, a break, a void trial, and a trial whose only command comes too early.
    private static readonly Marker[] Run =
    [
        new(100, "fixation"),
        new(300, "L"),
        new(449, "bci:command:left"),
        new(700, "rest"),
        new(705, "bci:outcome:hit"),
        new(900, "break"),
        new(1500, "fixation"),
        new(1700, "R"),
        new(1705, "bci:void"),
        new(2300, "fixation"),
        new(2500, "R"),
        new(2519, "bci:command:left"),
        new(2900, "rest"),
        new(2905, "bci:outcome:timeout"),
    ];

    [Fact]
    public void Events_OfACuedRun_HaveDurationsCommandsAndOutcomes()
    {
        string[] rows = Events(Run);

        Assert.Equal("onset duration trial_type sample response_time command outcome", rows[0]);
        Assert.Contains("1 2 fixation 100 n/a n/a n/a", rows);
        Assert.Contains("3 4 L 300 1.5 left hit", rows);
        Assert.Contains("7 2 rest 700 n/a n/a n/a", rows);
        Assert.Contains("9 6 break 900 n/a n/a n/a", rows);
        Assert.Contains("17 0 R 1700 n/a n/a void", rows);
        Assert.Contains("25 4 R 2500 n/a n/a timeout", rows);
        Assert.Contains("25.19 0 bci:command:left 2519 n/a left n/a", rows);
    }

    [Fact]
    public void Events_OfABaseline_LastUntilTheNextBlockOrTheEnd()
    {
        string[] rows = Events([new(500, "eyes-open"), new(2100, "eyes-closed")]);

        Assert.Equal(["5 16 eyes-open 500 n/a n/a n/a", "21 14 eyes-closed 2100 n/a n/a n/a"], rows[1..]);
    }

    [Theory]
    [InlineData("fixation L rest fixation R rest fixation L rest")]
    [InlineData("L rest R note rest feet rest L rest")]
    [InlineData("L L rest R rest rest R")]
    public void Events_ReadBackWithTheirDurations_GiveTheSameRest(string labels)
    {
        Marker[] markers = [.. labels.Split(' ').Select((label, index) => new Marker(100 + (index * 350), label))];

        Marker[] read = [.. Events(markers).Skip(1).Select(row => row.Split(' ')).Select(Parse)];

        Assert.Equal(RestOf(markers), RestOf(read));

        static Marker Parse(string[] cells) =>
            new(
                long.Parse(cells[3], CultureInfo.InvariantCulture),
                cells[2],
                (long)Math.Round(100 * double.Parse(cells[1], CultureInfo.InvariantCulture))
            );

        static IReadOnlyList<RestPeriod> RestOf(Marker[] markers) =>
            CueSchedule.From(markers, 100, 3500, Hands, "rest").Rests;
    }

    [Theory]
    [InlineData("utf-8", "participant_id\tage\nsub-01\t61\n", "sub-02\tn/a\n")]
    [InlineData("utf-16", "age\tParticipant_ID\r\n61\t\"sub-01\"\r\n", "n/a\tsub-02\r\n")]
    [InlineData("utf-8", "Pilot\nnote;participant_id\n\"a;b\";01\n", "n/a;sub-02\n")]
    public void Participants_TableThatALabHasEdited_KeepsItsColumns(string encoding, string table, string added)
    {
        string path = ParticipantsTable.PathIn(Folder.Path);
        File.WriteAllText(path, table, Encoding.GetEncoding(encoding));
        Save("sub-01/eeg/x", "");
        Save("sub-02/eeg/x", "");

        ParticipantsTable.Complete(Folder.Path);
        Assert.Equal(table + added, File.ReadAllText(path));

        ParticipantsTable.Remove(Folder.Path, "02");
        Assert.Equal(table, File.ReadAllText(path));
    }

    [Fact]
    public void Electrodes_OfNamedSites_LieOnAHeadWithItsOriginBetweenTheEars()
    {
        string header = new BidsName(Folder.Path, "01", "a").HeaderPath;

        (string path, string table) = BidsElectrodes.Compose(header, SignalInfo.Eeg(100, "Cz", "T7", "X1")).Last();

        // The ears lie 95 mm · sin 22.5° = 36.4 mm below the sphere's centre.
        Assert.EndsWith("sub-01_ses-a_space-CapTrak_electrodes.tsv", path);
        Assert.Equal("name x y z\nCz 0 0 0.1314\nT7 -0.095 0 0.0364\nX1 n/a n/a n/a\n", table.Replace('\t', ' '));
    }

    private static string[] Events(Marker[] markers)
    {
        var recording = new BidsRecording(SignalInfo.Eeg(100, "C3"), 3500, markers) { Cues = Hands };
        return BidsEvents.Table(recording).Replace('\t', ' ').TrimEnd().Split('\n');
    }
}
