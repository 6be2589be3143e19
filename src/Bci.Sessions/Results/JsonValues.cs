using System.Text.Json.Nodes;

namespace Bci.Sessions.Results;

/// <summary>Builds results as JSON nodes, which need no reflection and so cost nothing at start-up.</summary>
internal static class JsonValues
{
    /// <summary>JSON has no NaN, so a figure that could not be measured is null.</summary>
    public static JsonNode? Number(double? value) =>
        value is { } number && double.IsFinite(number) ? JsonValue.Create(number) : null;

    public static JsonArray ToJson<T>(this IEnumerable<T> items, Func<T, JsonNode?> convert) =>
        new([.. items.Select(convert)]);

    public static JsonArray ToJson(this IEnumerable<string> items) => items.ToJson(item => item);
}
