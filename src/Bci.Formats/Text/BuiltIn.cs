using System.Reflection;
using System.Text.Json.Serialization.Metadata;
using Bci.Core;

namespace Bci.Formats.Text;

/// <summary>One folder of the JSON files that ship inside the assembly. A user's own file may stand for any.</summary>
/// <param name="noun">What messages call one of them.</param>
internal sealed class BuiltIn<T>(string folder, string noun, JsonTypeInfo<T> type)
{
    private readonly Assembly _assembly = typeof(T).Assembly;

    public IEnumerable<string> Names =>
        _assembly
            .GetManifestResourceNames()
            .Where(name => name.StartsWith($"{folder}/", StringComparison.Ordinal))
            .Select(name => Path.GetFileNameWithoutExtension(name))
            .Order(StringComparer.Ordinal);

    public T Load(string nameOrPath)
    {
        if (Names.FirstOrDefault(name => name.Equals(nameOrPath, StringComparison.OrdinalIgnoreCase)) is { } known)
        {
            using var reader = new StreamReader(_assembly.GetManifestResourceStream($"{folder}/{known}.json")!);
            return JsonSettings.Parse(reader.ReadToEnd(), known, type);
        }

        if (File.Exists(nameOrPath))
        {
            return JsonSettings.Read(nameOrPath, type);
        }

        throw new BadInputException(
            $"'{nameOrPath}' is neither a file nor a {noun} that bci has. Those are {string.Join(", ", Names)}."
        );
    }
}
