using System.Text.RegularExpressions;
using ScottPlot;

namespace Bci.Reports.Drawing;

/// <summary>A finished plot and its size in pixels.</summary>
/// <param name="Plot">Open to further marks, such as a line at chance level.</param>
internal sealed partial record Chart(Plot Plot, string Title, int Width = 900, int Height = 380)
{
    /// <summary>Replaces the characters that XML cannot hold.</summary>
    public static string Printable(string text) => string.Concat(text.Select(c => FitsXml(c) ? c : '\uFFFD'));

    /// <summary>The size at which two charts fit side by side.</summary>
    public Chart Half() => this with { Width = 440, Height = 300 };

    /// <param name="idPrefix">Keeps this chart's ids apart from those of others on the same page.</param>
    public string ToSvg(string idPrefix = "")
    {
        const string Opening = "<svg";
        string document = Plot.GetSvgXml(Width, Height);
        string afterOpening = document[(document.IndexOf(Opening, StringComparison.Ordinal) + Opening.Length)..];
        string svg = $"{Opening} viewBox=\"0 0 {Width} {Height}\"{afterOpening}";

        // Skia numbers its ids by a counter of the whole process; numbering them anew makes equal charts equal text.
        var ids = new Dictionary<string, int>();
        svg = IdOrReference()
            .Replace(svg, match =>
            {
                ids.TryAdd(match.Value, ids.Count);
                return $"{idPrefix}i{ids[match.Value]}";
            });
        return FontFamily().Replace(svg, "$1, Verdana, sans-serif\"");
    }

    private static bool FitsXml(char c) => c == '\n' || (!char.IsControl(c) && c < '\uFFFE');

    // Quotation marks in text are escaped, so these match attributes only.
    [GeneratedRegex("""(?<= id="|="url\(#|href="#)[^")]+""")]
    private static partial Regex IdOrReference();

    [GeneratedRegex("( font-family=\"[^\"]+)\"")]
    private static partial Regex FontFamily();
}
