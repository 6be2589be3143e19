using ScottPlot;
using ScottPlot.Colormaps;

namespace Bci.Reports.Drawing;

/// <summary>Okabe and Ito's colours, which stay apart under colour blindness, without their pale yellow.</summary>
internal static class ChartColours
{
    private static readonly Color[] Cycle = Color.FromHex([
        "#0072B2",
        "#D55E00",
        "#009E73",
        "#CC79A7",
        "#E69F00",
        "#56B4E9",
        "#333333",
    ]);

    public static int Count => Cycle.Length;

    public static Color Blue => Cycle[0];

    public static Color Orange => Cycle[1];

    public static Color Charcoal => Cycle[6];

    /// <summary>For text and axes.</summary>
    public static Color Ink { get; } = Color.FromHex("#1C2530");

    /// <summary>Blue through white to red, for values either side of zero.</summary>
    public static IColormap Diverging { get; } =
        new CustomInterpolated(Color.FromHex(["#2166AC", "#92C5DE", "#F7F7F7", "#F4A582", "#B2182B"]));

    public static Color OfSeries(int index) => Cycle[index % Cycle.Length];
}
