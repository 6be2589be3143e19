using System.Text.Json;
using System.Text.Json.Nodes;
using Bci.Core;
using Bci.Sessions.Settings;

namespace Bci.Sessions.Tests.Settings;

public class RuntimeSettingsTests
{
    [Fact]
    public void SchemaAndShippedFile_HaveEveryKeyWithItsDefault()
    {
        JsonNode defaults = JsonSerializer.SerializeToNode(
            new RuntimeSettings(),
            SettingsJson.Default.RuntimeSettings
        )!;
        JsonObject shipped = JsonNode.Parse(File.ReadAllText(TestEnvironment.Repository("runtime.json")))!.AsObject();
        shipped.Remove("$schema");

        Assert.Equal(defaults.ToJsonString(), shipped.ToJsonString());
        Assert.Equal(
            defaults.ToJsonString(),
            DefaultOf(JsonNode.Parse(File.ReadAllText(TestEnvironment.Repository("runtime.schema.json")))!)!
                .ToJsonString()
        );

        static JsonNode? DefaultOf(JsonNode schema) =>
            schema["properties"] is JsonObject keys
                ? new JsonObject(
                    keys.Where(key => key.Key != "$schema")
                        .Select(key => KeyValuePair.Create(key.Key, DefaultOf(key.Value!)))
                )
                : schema["default"]?.DeepClone();
    }

    [Theory]
    [
        InlineData("""{ "outputs": { "dwell": 1 } }""", "dwellMs"),
        InlineData("""{ "version": 2 }""", "version 2"),
        InlineData("""{ "budgetMs": -1 }""", "budgetMs is -1")
    ]
    [
        InlineData("""{ "outputs": { "udp": "70000" } }""", "outputs.udp"),
        InlineData("""{ "window": { "task": "maze" } }""", "bar, cursor")
    ]
    public void Load_BadFile_NamesTheCause(string json, string expected)
    {
        using var folder = new TempFolder();
        File.WriteAllText(folder.File("runtime.json"), json);
        Assert.Contains(
            expected,
            Assert.Throws<BadInputException>(() => RuntimeSettings.Load(folder.File("runtime.json"))).Message
        );
    }
}
