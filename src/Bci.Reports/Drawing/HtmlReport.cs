using System.Net;
using System.Text;
using System.Text.RegularExpressions;
using Bci.Formats.Files;

namespace Bci.Reports.Drawing;

/// <summary>One self-contained page: no script, and nothing fetched. Every string is shown as text.</summary>
internal sealed partial class HtmlReport(string title, string subtitle = "")
{
    private const string SecurityPolicy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";
    private const int DenseColumns = 11;
    private const int LongestUnbrokenWord = 45;

    private readonly StringBuilder _body = new();
    private int _figureCount;

    public bool HasCharts => _figureCount > 0;

    public HtmlReport Heading(string text) => Add($"<h2>{Escape(text)}</h2>");

    public HtmlReport Subheading(string text) => Add($"<h3>{Escape(text)}</h3>");

    public HtmlReport Paragraph(string text) => Add($"<p>{Escape(text)}</p>");

    public HtmlReport Warnings(params IEnumerable<string> warnings) =>
        Add(string.Concat(warnings.Select(text => $"<p class=\"warning\">{Escape(text)}</p>")));

    /// <summary>A row of headline figures.</summary>
    public HtmlReport Facts(params IEnumerable<(string Label, string Value)> facts)
    {
        var items = facts.Select(fact => $"<div><dt>{Escape(fact.Label)}</dt><dd>{Escape(fact.Value)}</dd></div>");
        return Add($"<dl>{string.Concat(items)}</dl>");
    }

    /// <summary>A table whose columns of numbers are set flush right.</summary>
    public HtmlReport Table(IReadOnlyList<string> headers, IEnumerable<IReadOnlyList<string>> rows)
    {
        IReadOnlyList<string>[] all = [.. rows];
        bool[] numeric = [.. headers.Select((_, column) => IsNumeric(all, column))];
        string head = RowHtml("th", headers, numeric);
        string body = string.Join('\n', all.Select(row => RowHtml("td", row, numeric)));
        string style = headers.Count >= DenseColumns ? "table dense" : "table";
        return Add($"<div class=\"{style}\"><table><thead>{head}</thead><tbody>\n{body}</tbody></table></div>");
    }

    public HtmlReport Figure(Chart chart, string caption = "") => Add(FigureHtml(chart, caption));

    /// <summary>Small charts side by side, wrapping to the width of the page.</summary>
    public HtmlReport Gallery(params IEnumerable<(Chart Chart, string Caption)> figures)
    {
        string html = string.Concat(figures.Select(figure => FigureHtml(figure.Chart, figure.Caption)));
        return Add($"<div class=\"gallery\">{html}</div>");
    }

    public void WriteTo(string path) => AtomicFile.WriteText(path, ToString());

    public override string ToString()
    {
        string? version = typeof(HtmlReport).Assembly.GetName().Version?.ToString(3);
        return $"""
            <!DOCTYPE html>
            <html lang="en"><head><meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="{SecurityPolicy}">
            <title>{Escape(title)}</title><style>
            {ReadStyle()}</style></head><body><main>
            <h1>{Escape(title)}</h1><p class="subtitle">{Escape(subtitle)}</p>
            {_body}<footer>Made by Bci.Runtime {version}. Research software, not a medical device.</footer>
            </main></body></html>

            """;
    }

    private static string ReadStyle()
    {
        using var reader = new StreamReader(typeof(HtmlReport).Assembly.GetManifestResourceStream("page.css")!);
        return reader.ReadToEnd();
    }

    private static string Escape(string text) => WebUtility.HtmlEncode(Chart.Printable(text));

    private static bool IsNumeric(IReadOnlyList<string>[] rows, int column) =>
        rows.All(row => column >= row.Count || NumberOrBlank().IsMatch(row[column]));

    private static string RowHtml(string tag, IReadOnlyList<string> cells, bool[] numeric)
    {
        var html = cells.Select((text, column) => CellHtml(tag, text, numeric.ElementAtOrDefault(column)));
        return $"<tr>{string.Concat(html)}</tr>";
    }

    private static string CellHtml(string tag, string text, bool isNumber)
    {
        string style = "";
        if (isNumber)
        {
            style = " class=\"number\"";
        }
        else if (text.Length <= LongestUnbrokenWord && !text.Contains(' '))
        {
            style = " class=\"word\"";
        }

        return $"<{tag}{style}>{Escape(text)}</{tag}>";
    }

    private string FigureHtml(Chart chart, string caption)
    {
        string svg = chart.ToSvg(idPrefix: $"f{_figureCount}-");
        _figureCount++;
        string label = Escape(caption.Length > 0 ? caption : chart.Title);
        string below = caption.Length > 0 ? $"<figcaption>{label}</figcaption>" : "";
        return $"<figure role=\"img\" aria-label=\"{label}\">{svg}{below}</figure>";
    }

    private HtmlReport Add(string html)
    {
        _body.Append(html).Append('\n');
        return this;
    }

    [GeneratedRegex(@"^([-+−<>≤≥ ]*\d.{0,24}|[-–]?|NaN)$")]
    private static partial Regex NumberOrBlank();
}
