using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Bci.Core;
using Bci.Formats.Text;
using Bci.Runtime.Protocols;

namespace Bci.Runtime.Settings;

/// <summary>One folder of the JSON files that ship inside the assembly. Wherever one is named, the path of a user's file does too.</summary>
/// <param name="noun">What messages call one of them.</param>
internal sealed class BuiltIn<T>(string folder, string noun, JsonTypeInfo<T> type)
{
    public IEnumerable<string> Names =>
        typeof(BuiltIn<>)
            .Assembly.GetManifestResourceNames()
            .Where(name => name.StartsWith($"{folder}/", StringComparison.Ordinal))
            .Select(name => Path.GetFileNameWithoutExtension(name))
            .Order(StringComparer.Ordinal);

    public T Load(string nameOrPath)
    {
        if (Names.FirstOrDefault(name => name.Equals(nameOrPath, StringComparison.OrdinalIgnoreCase)) is { } known)
        {
            using var reader = new StreamReader(
                typeof(BuiltIn<>).Assembly.GetManifestResourceStream($"{folder}/{known}.json")!
            );
            return JsonSettings.Parse(reader.ReadToEnd(), known, type);
        }

        return File.Exists(nameOrPath)
            ? JsonSettings.Read(nameOrPath, type)
            : throw new BadInputException(
                $"'{nameOrPath}' is neither a file nor a {noun} that bci has. Those are {string.Join(", ", Names)}."
            );
    }
}

[JsonSourceGenerationOptions(
    JsonSerializerDefaults.Web,
    UseStringEnumConverter = true,
    WriteIndented = true,
    NewLine = "\n"
)]
[JsonSerializable(typeof(Protocol))]
[JsonSerializable(typeof(RuntimeSettings))]
internal sealed partial class SettingsJson : JsonSerializerContext;
