using System.Text;
using Bci.Formats.Tests.Builders;

namespace Bci.Formats.Tests.BrainVision;

public sealed class BrainVisionReaderTests : FileTests
{
    private static readonly float[] Expected = [0.5f, 2000, 1.5f, 4000, 2.5f, 6000];
    private static readonly byte[] Int16Data = Bytes.Of(new short[] { 1, 2, 3, 4, 5, 6 });

    public static TheoryData<string, byte[]> Layouts =>
        new()
        {
            { "BinaryFormat=INT_16", Int16Data },
            { "BinaryFormat=UINT_16\nUseBigEndianOrder=YES", [0, 1, 0, 2, 0, 3, 0, 4, 0, 5, 0, 6] },
            { "BinaryFormat=INT_32", Bytes.Of(1, 2, 3, 4, 5, 6) },
            { "BinaryFormat=IEEE_FLOAT_32", Bytes.Of(1f, 2f, 3f, 4f, 5f, 6f) },
            { "BinaryFormat=IEEE_FLOAT_32\nDataOrientation=VECTORIZED", Bytes.Of(1f, 3f, 5f, 2f, 4f, 6f) },
            { "DataFormat=ASCII\n[ASCII Infos]\nSkipLines=1", Bytes.Of("C3 C4\r\n1, 2\r\n3.0 4\r\n\r\n5\t6\r\n") },
            {
                "DataFormat=ASCII\nDataOrientation=VECTORIZED\n[ASCII Infos]\nDecimalSymbol=,\nSkipColumns=1",
                Bytes.Of("C3 1,0 3,0 5,0\nC4 2,0 4,0 6,0")
            },
        };

    [Theory, MemberData(nameof(Layouts))]
    public void Read_EveryLayout_GivesStoredTimesResolutionInMicrovolts(string settings, byte[] data) =>
        Assert.Equal(Expected, Loaded.From(Write(settings, data)).Samples);

    [Theory]
    [InlineData("latin1"), InlineData("utf-8"), InlineData("utf-16")]
    public void Open_AnyEncoding_ReadsMicroCommasAndSegments(string encoding)
    {
        var read = Loaded.From(Write("", Int16Data, Encoding.GetEncoding(encoding)));

        Assert.Equal(["C3,ä", "C4"], read.Names);
        Assert.Equal(Expected, read.Samples);
        Assert.Equal((256, "1 Stimulus/S  1, 1 Comment/a,[b], 2 Gap", ""), (read.RateHz, read.Events, read.Warnings));
    }

    [Fact]
    public void Open_DataShorterThanDeclared_KeepsWholeSamplesAndWarns()
    {
        var read = Loaded.From(Write("DataPoints=3", Int16Data[..^1]));

        Assert.Equal(Expected[..4], read.Samples);
        Assert.Contains("states 3 samples, but the data file holds 2", read.Warnings);
    }

    [Fact]
    public void Open_VectorizedDataCut_DoesNotShiftChannels()
    {
        byte[] cut = Bytes.Of(new short[] { 1, 3, 5, 2, 4 });

        Assert.Equal(Expected[..4], Loaded.From(Write("DataPoints=3\nDataOrientation=VECTORIZED", cut)).Samples);
        Assert.Contains("cut short", Refusal(Write("DataOrientation=VECTORIZED", cut)));
    }

    [Theory]
    [InlineData(false), InlineData(true)]
    public void Open_FilesRenamedWithoutEditing_ReadsItsOwnFiles(bool oldNameIsReused)
    {
        Write("", Int16Data);
        Array.ForEach([".vhdr", ".vmrk", ".eeg"], extension =>
            File.Move(Folder.File("a" + extension), Folder.File("new" + extension))
        );
        _ = oldNameIsReused ? Write("", new byte[40]) : null;

        var read = Loaded.From(Folder.File("new.eeg"));

        Assert.Equal(Expected, read.Samples);
        Assert.Equal(3, read.Markers.Count);
        Assert.Contains("renamed", read.Warnings);
    }

    [Fact]
    public void Open_CompanionMissing_WarnsForMarkersAndRefusesForData()
    {
        string path = Write("", Int16Data);
        File.Delete(Folder.File("a.vmrk"));
        Assert.Contains("'a.vmrk' is missing", Loaded.From(path).Warnings);

        File.Delete(Folder.File("a.eeg"));
        Assert.Contains("'a.eeg' is missing", Refusal(path));
    }

    [Theory]
    [
        InlineData("DataType=FREQUENCYDOMAIN", "FREQUENCYDOMAIN"),
        InlineData("NumberOfChannels=2000000000", "1 to 4096"),
        InlineData("NumberOfChannels=3", "no line Ch3")
    ]
    [InlineData("SamplingInterval=0", "sampling rate"), InlineData("BinaryFormat=INT_8", "'INT_8'")]
    public void Open_UnusableSetting_NamesIt(string setting, string cause) =>
        Assert.Contains(cause, Refusal(Write(setting, Int16Data)));

    private string Write(string settings, byte[] data, Encoding? encoding = null)
    {
        byte[] Encode(string text) =>
            [
                .. (encoding ?? Encoding.UTF8).GetPreamble(),
                .. (encoding ?? Encoding.UTF8).GetBytes(text.ReplaceLineEndings("\r\n")),
            ];
        Save("a.eeg", data);
        Save(
            "a.vmrk",
            Encode(
                "Marker File\n[Marker Infos]\nMk1=New Segment,,1,1,0\nMk2=Stimulus,S  1,2,1,0\nMk3=Comment,a\\1[b],2,0,0\nMk4=New Segment,,3,1,0,20200101000000000000"
            )
        );
        return Save(
            "a.vhdr",
            Encode(
                $"Brain Vision Data Exchange Header File Version 1.0\n[Common infos]\nDataFile=a.eeg\nMarkerFile=a.vmrk\nNumberOfChannels=2\nSamplingInterval=3906.25\n{settings}\n"
                    + "[Channel Infos]\n; Ch1=a comment\nCh1=C3\\1ä,,0.5,µV\nCh2=C4,,,mV\n[Comment]\nCh1=free text"
            )
        );
    }
}
