using Bci.Reports.Drawing;

namespace Bci.Cli.Shell;

internal static class ReportFile
{
    /// <summary>Saves a page, and warns if this machine cannot label its charts.</summary>
    public static void Save(this HtmlReport page, string path)
    {
        Invocation.Warn(page.HasCharts ? ChartFont.Warnings : []);
        page.WriteTo(path);
    }
}
