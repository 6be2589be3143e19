using System.Text.Json.Nodes;

namespace Bci.Cli.Tests;

public sealed class InfoAndConvertTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly string _csv;

    public InfoAndConvertTests() =>
        File.WriteAllText(
            _csv = _folder.File("in.csv"),
            "TIME;C3;Fz I;marker\n0;1,5;2;\n0,4;20,5;-30;\u001B[2Jleft\n0,8;3;40;right\n1,2;-8;5;\n"
        );

    [Fact]
    public void Info_Json_HasTheContractsFields()
    {
        JsonNode info = BciProcess.Run("info", _csv, "--json").Json;

        Assert.Equal(("CSV", 2.5, 4), ((string)info["format"]!, (double)info["rate"]!, (int)info["samples"]!));
        Assert.Equal(["C3", "µV", "eeg"], info["channels"]![0]!.AsObject().Select(field => (string)field.Value!));
        Assert.Equal((2, "right"), ((int)info["events"]![1]!["sample"]!, (string)info["events"]![1]!["label"]!));
        Assert.Contains("only 2.5 Hz", (string)info["warnings"]![0]!);
    }

    [Theory]
    [InlineData("de_DE.UTF-8"), InlineData("tr_TR.UTF-8")]
    public void InfoAndConvert_InAnotherLocale_ChangeNoOutput(string locale)
    {
        using var info = new BciProcess(["info", _csv], ("LC_ALL", locale), ("LANG", locale));
        using var convert = new BciProcess(
            ["convert", _csv, _folder.File("out.csv")],
            ("LC_ALL", locale),
            ("LANG", locale)
        );
        string text = info.Wait().Output;

        Assert.Contains("2.5 Hz", text);
        Assert.DoesNotContain('\u001B', text);
        Assert.Equal(0, convert.Wait().ExitStatus);
        Assert.StartsWith("time,C3,Fz I,marker\n0,1.5,2,\n0.4,20.5,-30,", File.ReadAllText(_folder.File("out.csv")));
    }

    [Fact]
    public void Convert_ToAnExistingFile_NeedsOverwriteAndAppliesUnitAndEvents()
    {
        string output = _folder.File("out.csv");
        string events = _folder.File("events.tsv");
        File.WriteAllText(output, "precious");
        File.WriteAllText(events, "onset\tlabel\n0\tstart\n");

        Assert.Equal(2, BciProcess.Run("convert", _csv, output).ExitStatus);
        Assert.Equal("precious", File.ReadAllText(output));
        Assert.Equal(
            3,
            (int)
                BciProcess
                    .Run("convert", _csv, output, "--overwrite", "--unit", "mV", "--events", events, "--json")
                    .Json["events"]!
        );
        Assert.Equal("0,1500,2000,start", File.ReadAllLines(output)[1]);
    }

    [Theory]
    [
        InlineData("missing.edf", "out.edf", "does not exist"),
        InlineData("in.csv", "out.fif", ".vhdr, .edf"),
        InlineData("in.csv", "no/out.edf", "does not exist"),
        InlineData("in.csv", "in.csv", "would destroy")
    ]
    public void Convert_BadInput_ExitsWith2AndLeavesNoFile(string input, string output, string cause)
    {
        BciResult result = BciProcess.Run("convert", _folder.File(input), _folder.File(output), "--overwrite");

        Assert.Equal((2, ""), (result.ExitStatus, result.Output));
        Assert.Contains(cause, result.Error);
        Assert.Equal([_csv], Directory.GetFileSystemEntries(_folder.Path));
    }

    public void Dispose() => _folder.Dispose();
}
