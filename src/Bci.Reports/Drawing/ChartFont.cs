using ScottPlot;
using SkiaSharp;

namespace Bci.Reports.Drawing;

/// <summary>Chooses a sans-serif font for all charts, because ScottPlot's own choice on Linux may be a serif.</summary>
internal static class ChartFont
{
    private static readonly string[] Preferred =
    [
        "Segoe UI",
        "Helvetica",
        "DejaVu Sans",
        "Liberation Sans",
        "Noto Sans",
        "Arial",
    ];
    private static readonly string[] Installed = [.. SKFontManager.Default.FontFamilies.Where(name => name.Length > 0)];

    /// <summary>What the user should know about the fonts of this machine; usually nothing.</summary>
    public static string[] Warnings =>
        Installed.Length > 0
            ? []
            : ["No font is installed, so charts have no labels. Install one, such as Debian's fonts-dejavu-core."];

    public static void Select() => Fonts.Default = Preferred.FirstOrDefault(Installed.Contains) ?? Fonts.Default;
}
