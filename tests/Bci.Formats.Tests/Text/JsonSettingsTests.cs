using System.Text;
using System.Text.Json.Serialization;
using Bci.Core;
using Bci.Formats.Text;

namespace Bci.Formats.Tests.Text;

public sealed partial class JsonSettingsTests : FileTests
{
    [Fact]
    public void Read_CommentsTrailingCommasOtherCaseAndUtf16_ReadsLikeCleanJson()
    {
        string path = Save(
            "a.json",
            Encoding.Unicode.GetBytes(
                "\uFEFF// Lab 2\r\n{ \"$schema\": \"x\", \"Version\": 1, \"BUDGETMS\": 2.5, /* ms */ \"outputs\": [{ \"Port\": 9, },], }"
            )
        );

        Lab lab = JsonSettings.Read(path, LabJson.Default.Lab);

        Assert.Equal((2.5, new Output(9)), (lab.BudgetMs, Assert.Single(lab.Outputs!)));
    }

    [Theory]
    [InlineData("""{ "outputs": [{ "prot": 1 }] }""", "unknown key 'outputs[0].prot'. Did you mean 'port'?")]
    [InlineData("""{ "version": 2, "novel": 1 }""", "has version 2, but this bci reads up to version 1")]
    [
        InlineData("""{ "budgetMs": "fast" }""", "at 'budgetMs', where a number is expected"),
        InlineData("""{ "budgetMs": 1e999 }""", "a number is expected")
    ]
    [
        InlineData("""{ "budgetMs": 1, "BudgetMS": 2 }""", "twice"),
        InlineData("""{ "budgetMs": null }""", "null at 'budgetMs'"),
        InlineData("""{ "outputs": [null] }""", "null at 'outputs[0]'")
    ]
    [
        InlineData("""{ "outputs": [{ "port": 1.5 }] }""", "a whole number"),
        InlineData("""{ "outputs": {} }""", "a list"),
        InlineData("""{ "\ud800": 1 }""", "cannot be used")
    ]
    [InlineData("{\n\"budgetMs\" 1 }", "line 2"), InlineData("[]", "one JSON object"), InlineData("", "not valid JSON")]
    public void Parse_Fault_NamesKeyAndRemedy(string json, string cause) =>
        Assert.Contains(cause, Assert.Throws<BadInputException>(() => Parse(json)).Message);

    [Fact]
    public void Parse_DeepNesting_IsRefused() =>
        Assert.Contains(
            "depth",
            Assert.Throws<BadInputException>(() => Parse("{\"outputs\":" + new string('[', 100_000))).Message
        );

    private static Lab Parse(string json) => JsonSettings.Parse(json, "runtime.json", LabJson.Default.Lab);

    internal sealed record Output(int Port);

    internal sealed record Lab(double BudgetMs = 10, Output[]? Outputs = null);

    [JsonSerializable(typeof(Lab)), JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase)]
    internal sealed partial class LabJson : JsonSerializerContext;
}
