using System.Text.Json;
using System.Text.Json.Nodes;
using Bci.Formats.Text;

namespace Bci.Formats.Bids;

/// <summary>Tables and JSON as BIDS spells them.</summary>
internal static class BidsText
{
    public const string Missing = "n/a";

    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true, NewLine = "\n" };

    /// <summary>BIDS allows no empty cell.</summary>
    public static string Cell(string text) =>
        text.Length == 0 ? Missing : CsvText.Cell(ControlPictures.Encode(text), '\t');

    public static string Table(string[] columns, IEnumerable<string[]> rows) =>
        string.Concat(rows.Prepend(columns).Select(cells => string.Join('\t', cells) + "\n"));

    public static string Json(JsonNode content) => content.ToJsonString(Indented) + "\n";
}
