using System.Net;
using System.Text;
using System.Text.RegularExpressions;
using Bci.Formats.Files;

namespace Bci.Reports.Drawing;

/// <summary>One self-contained page: no script, and nothing fetched. Every string given to it is shown as text.</summary>
internal sealed partial class HtmlReport(string title, string subtitle = "")
{
    private const string Style = """
        :root { color-scheme: light; --ink: #1c2530; --soft: #5b6775; --line: #dde2e8; --accent: #0072b2; }
        * { box-sizing: border-box; }
        body { margin: 0; background: #f3f5f8; color: var(--ink); font: 15px/1.55 system-ui, "Segoe UI", Helvetica, Arial, sans-serif; }
        main { max-width: 1060px; margin: 24px auto; padding: 32px 40px; background: #fff; border-top: 4px solid var(--accent); overflow-wrap: break-word; }
        h1 { margin: 0; font-size: 26px; } h2 { margin: 36px 0 10px; padding-bottom: 4px; font-size: 19px; border-bottom: 1px solid var(--line); }
        h3 { margin: 22px 0 6px; font-size: 16px; }
        .subtitle, figcaption, footer, dt { color: var(--soft); } .subtitle { margin: 4px 0 20px; }
        .warning { padding: 8px 14px; background: #fff6e3; border-left: 4px solid #e69f00; }
        dl { display: flex; flex-wrap: wrap; gap: 10px; } dl div { flex: 1 1 120px; padding: 10px 14px; background: #f3f5f8; border-radius: 6px; }
        dt { font-size: 13px; } dd { margin: 0; font-size: 20px; font-weight: 600; }
        .table { overflow-x: auto; margin: 12px 0; } table { border-collapse: collapse; min-width: 50%; font-size: 14px; }
        th, td { padding: 5px 10px; text-align: left; border-bottom: 1px solid var(--line); } th { border-bottom: 2px solid var(--soft); }
        tbody tr:hover { background: #f3f5f8; } .number { text-align: right; font-variant-numeric: tabular-nums; } td.number, .word { white-space: nowrap; }
        .gallery { display: flex; flex-wrap: wrap; gap: 4px 12px; align-items: center; }
        figure { margin: 10px 0; max-width: 100%; break-inside: avoid; } figure svg { display: block; max-width: 100%; height: auto; }
        figcaption, footer { font-size: 13px; } footer { margin-top: 36px; }
        @media (max-width: 700px), print { main { margin: 0; padding: 16px; } }
        """;

    private readonly StringBuilder _body = new();
    private int _figureCount;

    public bool HasCharts => _figureCount > 0;

    public HtmlReport Heading(string text) => Add($"<h2>{Escape(text)}</h2>");

    public HtmlReport Subheading(string text) => Add($"<h3>{Escape(text)}</h3>");

    public HtmlReport Paragraph(string text) => Add($"<p>{Escape(text)}</p>");

    public HtmlReport Warnings(params IEnumerable<string> warnings) =>
        Add(string.Concat(warnings.Select(text => $"<p class=\"warning\">{Escape(text)}</p>")));

    /// <summary>A row of headline figures.</summary>
    public HtmlReport Facts(params IEnumerable<(string Label, string Value)> facts) =>
        Add(
            $"<dl>{string.Concat(facts.Select(fact => $"<div><dt>{Escape(fact.Label)}</dt><dd>{Escape(fact.Value)}</dd></div>"))}</dl>"
        );

    /// <summary>A table whose columns of numbers are set flush right.</summary>
    public HtmlReport Table(IReadOnlyList<string> headers, IEnumerable<IReadOnlyList<string>> rows)
    {
        IReadOnlyList<string>[] all = [.. rows];
        bool[] numeric =
        [
            .. headers.Select(
                (_, column) => all.All(row => column >= row.Count || NumberOrBlank().IsMatch(row[column]))
            ),
        ];
        return Add(
            $"<div class=\"table\"><table><thead>{Row("th", headers)}</thead><tbody>\n{string.Join('\n', all.Select(row => Row("td", row)))}</tbody></table></div>"
        );

        string Row(string tag, IReadOnlyList<string> cells) =>
            $"<tr>{string.Concat(cells.Select((cell, i) => $"<{tag}{(numeric.ElementAtOrDefault(i) ? " class=\"number\"" : cell.Length <= 45 && !cell.Contains(' ') ? " class=\"word\"" : "")}>{Escape(cell)}</{tag}>"))}</tr>";
    }

    public HtmlReport Figure(Chart chart, string caption = "") => Add(FigureHtml(chart, caption));

    /// <summary>Small charts side by side, wrapping to the width of the page.</summary>
    public HtmlReport Gallery(IEnumerable<(Chart Chart, string Caption)> figures) =>
        Add(
            $"<div class=\"gallery\">{string.Concat(figures.Select(figure => FigureHtml(figure.Chart, figure.Caption)))}</div>"
        );

    public void WriteTo(string path) => AtomicFile.WriteText(path, ToString());

    public override string ToString() =>
        $"""
            <!DOCTYPE html>
            <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
            <title>{Escape(title)}</title><style>
            {Style}
            </style></head><body><main>
            <h1>{Escape(title)}</h1><p class="subtitle">{Escape(subtitle)}</p>
            {_body}<footer>Made by Bci.Runtime {typeof(HtmlReport).Assembly.GetName().Version?.ToString(
                3
            )}. Research software, not a medical device.</footer>
            </main></body></html>

            """;

    private static string Escape(string text) => WebUtility.HtmlEncode(Chart.Printable(text));

    private string FigureHtml(Chart chart, string caption) =>
        $"<figure role=\"img\" aria-label=\"{Escape(caption.Length > 0 ? caption : chart.Title)}\">{chart.ToSvg($"f{_figureCount++}-")}"
        + $"{(caption.Length > 0 ? $"<figcaption>{Escape(caption)}</figcaption>" : "")}</figure>";

    private HtmlReport Add(string html)
    {
        _body.Append(html).Append('\n');
        return this;
    }

    [GeneratedRegex(@"^([-+−<>≤≥ ]*\d.{0,24}|[-–]?|NaN)$")]
    private static partial Regex NumberOrBlank();
}
