using System.Text;
using Bci.Core;

namespace Bci.Formats.Tests.Csv;

public sealed class CsvReaderTests : FileTests
{
    private const string Clean =
        "time,C3,C4,marker\n0,1.5,-2,\n0.004,2.5,-3.25,zurück\n0.008,3.5,4,\n0.012,4.5,5,right\n";

    public static TheoryData<byte[]> Variants =>
        [
            Utf8(Clean.Replace(',', ';')),
            Utf8(Clean.Replace(',', ';').Replace('.', ',')),
            Utf8(Clean.Replace(',', '\t').Replace('.', ',')),
            Utf8("\uFEFF" + Clean),
            Encoding.Unicode.GetBytes("\uFEFF" + Clean),
            Encoding.BigEndianUnicode.GetBytes(Clean),
            Encoding.Latin1.GetBytes(Clean),
            Utf8(Clean.ReplaceLineEndings("\r\n")),
            Utf8(Clean.ReplaceLineEndings("\r")),
            Utf8(Clean.ReplaceLineEndings("\n\n,,,\n")),
            Utf8(Clean.TrimEnd()),
            Utf8("Subject 3, day 2\nExported,2024\n\n" + Clean),
            Utf8("sep=;\n# a comment\n" + Clean.Replace(',', ';')),
            Utf8(Edit(",", " , ")),
            Utf8(Edit("time,C3,C4,marker", "TIME,C3,C4,Marker")),
            Utf8(Edit("time,C3,C4,marker", "\"Time (s)\",C3 (µV),C4 [uV],marker")),
            Utf8(Edit("\n0,", "\nNaN,")),
            Utf8(Edit("0.008", "")),
            Utf8(Edit("marker\n", "marker\ns,uV,uV,\n")),
            Utf8(Edit("0.008", "time,C3,C4,marker\n0.008")),
        ];

    [Theory, MemberData(nameof(Variants))]
    public void Open_AsSpreadsheetsSaveIt_ReadsLikeTheCleanFile(byte[] bytes)
    {
        var read = Loaded.From(Save("a.csv", bytes));

        Assert.Equal([1.5f, -2, 2.5f, -3.25f, 3.5f, 4, 4.5f, 5], read.Samples);
        Assert.Equal([new("C3"), new("C4")], read.Signal.Channels);
        Assert.Equal((250, "1 zurück, 3 right", ""), (read.RateHz, read.Events, read.Warnings));
    }

    [Theory]
    [
        InlineData("3.5,", "oops,", "line 4, column 2, holds 'oops'"),
        InlineData("3.5,", "\"1,234\",", "another decimal mark"),
        InlineData("3.5,4,", "3.5", "line 4 has 2 cells")
    ]
    [
        InlineData("3.5,4,", "3,5,4,5,", "6 cells under 4 names"),
        InlineData("time,", "clock,", "--file-rate"),
        InlineData("zurück", "\"open", "never closed")
    ]
    [InlineData("0.004", "#DIV/0!", "line 3, column 1"), InlineData("1.5,-2", "x,y", "line 2, column 2")]
    public void Open_FaultyOrAmbiguous_NamesThePlace(string part, string replacement, string cause) =>
        Assert.Contains(cause, Refusal(Save("a.csv", Edit(part, replacement))));

    [Theory]
    [InlineData("\"1,234.5\""), InlineData("1.234,5"), InlineData("1 234,5"), InlineData("1'234.5")]
    public void Open_GroupedThousands_AreRead(string cell) =>
        Assert.Equal([1234.5f, 7], Loaded.From(Save("a.csv", $"time;C3\n0;{cell}\n1;7\n")).Samples);

    [Fact]
    public void Open_EmptyCellAndCutLastRow_GiveNaNAndAWarning()
    {
        var read = Loaded.From(Save("a.csv", Edit("2.5,", ",") + "0.016,5."));

        Assert.Equal([1.5f, float.NaN, 3.5f, 4.5f], read.Channel(0));
        Assert.Contains("line 6, is incomplete", read.Warnings);
    }

    [Theory]
    [InlineData(256, "F3"), InlineData(173.61, "F6"), InlineData(160, "F2")]
    public void Open_RoundedTimes_GiveTheExactRateAndNoGap(double rateHz, string digits)
    {
        Loaded read = Open("time,C3", 5000, n => $"{(n / rateHz).ToString(digits, null)},{n % 50}");

        Assert.Equal((rateHz, ""), (read.RateHz, read.Events));
    }

    [Fact]
    public void Open_RowsMissingAndLabelHeld_GivesAGapAndOneEvent() =>
        Assert.Equal(
            [new(10, "2", 20), new(500, Marker.GapLabel)],
            Open("time,C3,label", 900, n =>
                $"{(n < 500 ? n : n + 3) / 250.0},{n % 9},{(n is >= 10 and < 30 ? "2.0" : "0.0")}"
            ).Markers
        );

    [Fact]
    public void Open_NoTimeColumn_TakesTheGivenRate() =>
        Assert.Equal(
            128,
            Loaded.From(Save("a.txt", "1 2\n3  4\n5 6\n"), new ReadOptions { SampleRateHz = 128 }).RateHz
        );

    [Fact]
    public void Open_OpenBciVersion4_TakesRateAndChannelsFromItsComments()
    {
        Loaded read = Open("%OpenBCI Raw EEG Data\n%Number of channels = 2\n%Sample Rate = 200.0 Hz", 50, n =>
            $"{n}, {n}.50, -1.00, 0.0, 0.0, 0.0, 12:00:53.329, 1557936053329"
        );

        Assert.Equal(("OpenBCI", 200, 5, 49.5f), (read.Format, read.RateHz, read.Names.Length, read.Channel(0)[^1]));
    }

    [Fact]
    public void Open_BrainFlowCytonStampedInBursts_FindsRateChannelsAndMarkers()
    {
        Loaded read = Open("", 3000, n =>
            string.Join(
                '\t',
                [
                    .. Enumerable.Repeat($"{n % 40}", 22),
                    $"{1.7e9 + (n / 120 * 120 / 250.4)}",
                    n == 77 ? "2.000000" : "0.000000",
                ]
            )
        );

        Assert.Equal(("BrainFlow", 250, 8, "77 2"), (read.Format, read.RateHz, read.Names.Length, read.Events));
    }

    [Fact]
    public void Open_MuseLsl_Is256HzWithFourEegChannels()
    {
        Loaded read = Open("timestamps,TP9,AF7,AF8,TP10,Right AUX,Marker0", 600, n =>
            $"{1.6e9 + (n / 255.7):F3},{n % 30},2,3,4,5,{(n == 300 ? 1 : 0)}"
        );

        Assert.Equal(
            ("Muse", 256, 4, "300 1"),
            (read.Format, read.RateHz, read.Kinds.Count(kind => kind == ChannelKind.Eeg), read.Events)
        );
    }

    [Fact]
    public void Open_MindMonitor_SkipsBandPowersAndEventRows()
    {
        Loaded read = Open("TimeStamp,Delta_TP9,RAW_TP9,RAW_AF7,Elements", 600, n =>
            $"{new DateTime(2020, 1, 1).AddSeconds(n / 256.0):yyyy-MM-dd HH:mm:ss.fff},0.3,{800 + (n % 20)},801"
            + (n == 99 ? "\n2020-01-01 00:00:00.388,,,,/Marker/1" : "")
        );

        Assert.Equal((256, 600, "100 /Marker/1"), (read.RateHz, read.Count, read.Events));
        Assert.Equal(["TP9", "AF7"], read.Names);
    }

    [Fact]
    public void Open_OpenVibe_PlacesEventsByTheirDates()
    {
        Loaded read = Open("Time:128Hz,Epoch,C3,Event Id,Event Date,Event Duration", 256, n =>
            $"{n / 128.0},{n / 32},{n % 20},{(n == 159 ? "768:769,1:1.125,0:0" : ",,")}"
        );

        Assert.Equal((128, "C3", "128 768, 144 769"), (read.RateHz, Assert.Single(read.Names), read.Events));
    }

    private static byte[] Utf8(string text) => Encoding.UTF8.GetBytes(text);

    private static string Edit(string part, string replacement) =>
        Clean.Replace(part, replacement, StringComparison.Ordinal);

    private Loaded Open(string header, int rows, Func<int, string> row) =>
        Loaded.From(Save("a.csv", string.Join('\n', Enumerable.Range(0, rows).Select(row).Prepend(header)) + "\n"));
}
