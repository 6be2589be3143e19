using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization.Metadata;
using Bci.Core;

namespace Bci.Formats.Text;

/// <summary>
/// Reads JSON that people edit: comments, trailing commas and any letter case are fine; an unknown key is not.
/// </summary>
internal static class JsonSettings
{
    private static readonly JsonDocumentOptions Lenient = new()
    {
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
        MaxDepth = Limits.Nesting,
    };

    /// <param name="version">
    /// The newest "version" that this program reads. A file without one is taken to have it.
    /// </param>
    public static T Read<T>(string path, JsonTypeInfo<T> type, int version = 1) =>
        Parse(TextFile.ReadAll(path), path, type, version);

    /// <param name="name">What messages call the text, usually its path.</param>
    public static T Parse<T>(string json, string name, JsonTypeInfo<T> type, int version = 1)
    {
        try
        {
            using JsonDocument document = ParseDocument(json, name);
            if (document.RootElement.ValueKind != JsonValueKind.Object)
            {
                throw new BadInputException($"'{name}' must hold one JSON object, in braces.");
            }

            RequireVersion(document.RootElement, name, version);
            return Respell(document.RootElement, type, name, "").Deserialize(type)!;
        }
        catch (Exception failure)
            when (failure
                    is JsonException
                        or InvalidOperationException { Source: "System.Text.Json" or "System.Text.Json.Rethrowable" }
            )
        {
            string? key = (failure as JsonException)?.Path?.TrimStart('$', '.');
            string place = string.IsNullOrEmpty(key) ? "" : $" at '{key}'";
            throw new BadInputException(
                $"'{name}' has a value that cannot be used{place}: {FirstSentence(failure)} Correct it.",
                failure
            );
        }
    }

    private static JsonDocument ParseDocument(string json, string name)
    {
        try
        {
            return JsonDocument.Parse(json, Lenient);
        }
        catch (JsonException failure)
        {
            throw new BadInputException(
                $"'{name}' is not valid JSON at line {failure.LineNumber + 1}: {FirstSentence(failure)} Correct "
                    + "that line.",
                failure
            );
        }
    }

    private static string FirstSentence(Exception failure) =>
        failure.Message.Split([" Path:", " LineNumber:"], StringSplitOptions.None)[0];

    private static void RequireVersion(JsonElement root, string name, int newest)
    {
        foreach (JsonProperty property in root.EnumerateObject().Where(property => SameKey(property.Name, "version")))
        {
            double stated = Numbers.Finite(property.Value.ToString()) ?? 0;
            if (stated < 1 || stated > newest)
            {
                throw new BadInputException(
                    stated > newest
                        ? $"'{name}' has version {stated}, but this bci reads up to version {newest}. Update bci."
                        : $"'{name}' has the version {Phrases.Short(property.Value.GetRawText())}. "
                            + $"Write \"version\": {newest}."
                );
            }
        }
    }

    /// <summary>
    /// Copies a value with each key spelled as its type spells it, checking keys and kinds on the way.
    /// </summary>
    private static JsonNode? Respell(JsonElement value, JsonTypeInfo? type, string name, string at)
    {
        switch (type?.Kind, value.ValueKind)
        {
            case (JsonTypeInfoKind.Object or JsonTypeInfoKind.Dictionary, JsonValueKind.Object):
                return RespellObject(value, type!, name, at);
            case (JsonTypeInfoKind.Enumerable, JsonValueKind.Array):
                return RespellArray(value, type!, name, at);
            case (not null, not JsonValueKind.Null) when Expected(value, type!) is { } expected:
                throw new BadInputException(
                    $"'{name}' has {Phrases.Short(value.GetRawText())} at '{at}', where {expected} is expected. "
                        + "Correct it."
                );
            default:
                return JsonNode.Parse(value.GetRawText(), documentOptions: Lenient);
        }
    }

    private static JsonArray RespellArray(JsonElement value, JsonTypeInfo type, string name, string at)
    {
        JsonArray copy = [];
        foreach (JsonElement item in value.EnumerateArray())
        {
            string path = $"{at}[{copy.Count}]";
            JsonNode? node = Respell(item, Child(type, type.ElementType!), name, path);
            if (node is null)
            {
                throw new BadInputException($"'{name}' has null at '{path}'. Give a value or remove it.");
            }

            copy.Add(node);
        }

        return copy;
    }

    private static JsonObject RespellObject(JsonElement value, JsonTypeInfo type, string name, string at)
    {
        JsonObject copy = [];
        JsonPropertyInfo[] known =
        [
            .. type.Properties.Where(property => property.Get is not null || property.Set is not null),
        ];
        foreach (JsonProperty given in value.EnumerateObject())
        {
            string path = at.Length == 0 ? given.Name : $"{at}.{given.Name}";
            JsonPropertyInfo? property = Array.Find(known, candidate => SameKey(candidate.Name, given.Name));
            if (property is null && type.Kind == JsonTypeInfoKind.Object)
            {
                if (at.Length == 0 && (given.Name == "$schema" || SameKey(given.Name, "version")))
                {
                    continue;
                }

                string? nearest = Phrases.Nearest(given.Name, known.Select(candidate => candidate.Name));
                throw new BadInputException(
                    $"'{name}' has the unknown key '{Phrases.Short(path, 100)}'. Did you mean '{nearest}'?"
                );
            }

            if (given.Value.ValueKind == JsonValueKind.Null && property is not { IsGetNullable: true })
            {
                throw new BadInputException($"'{name}' has null at '{path}'. Give a value or remove the key.");
            }

            JsonTypeInfo? child = property?.CustomConverter is null
                ? Child(type, property?.PropertyType ?? type.ElementType!)
                : null;
            if (!copy.TryAdd(property?.Name ?? given.Name, Respell(given.Value, child, name, path)))
            {
                throw new BadInputException($"'{name}' gives the key '{path}' twice. Remove one.");
            }
        }

        if (Array.Find(known, property => property.IsRequired && !copy.ContainsKey(property.Name)) is { } missing)
        {
            string place = at.Length == 0 ? "" : $" in '{at}'";
            throw new BadInputException($"'{name}' lacks the key '{missing.Name}'{place}. Add it.");
        }

        return copy;
    }

    /// <summary>What a value should have been, or null if it fits.</summary>
    private static string? Expected(JsonElement value, JsonTypeInfo type)
    {
        Type target = Nullable.GetUnderlyingType(type.Type) ?? type.Type;
        return (type.Kind, Type.GetTypeCode(target)) switch
        {
            (JsonTypeInfoKind.Object or JsonTypeInfoKind.Dictionary, _) => "an object in braces",
            (JsonTypeInfoKind.Enumerable, _) => "a list in square brackets",
            _ when target.IsEnum => Fits()
                ? null
                : $"one of {string.Join(", ", Enum.GetNames(target).Select(JsonNamingPolicy.CamelCase.ConvertName))}",
            (_, TypeCode.Boolean) when !Fits() => "true or false",
            (_, TypeCode.String) when !Fits() => "text in quotes",
            (_, >= TypeCode.SByte and <= TypeCode.UInt64) when !Fits() => "a whole number",
            (_, TypeCode.Single or TypeCode.Double) when !Fits() || Numbers.Finite(value.ToString()) is null =>
                "a number",
            _ => null,
        };

        bool Fits()
        {
            try
            {
                return value.Deserialize(type) is not null;
            }
            catch (JsonException)
            {
                return false;
            }
        }
    }

    private static JsonTypeInfo? Child(JsonTypeInfo parent, Type type) =>
        parent.Options.TryGetTypeInfo(type, out JsonTypeInfo? child) ? child : null;

    private static bool SameKey(string a, string b) => string.Equals(a, b, StringComparison.OrdinalIgnoreCase);
}
