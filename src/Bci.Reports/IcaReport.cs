using Bci.Calibration.Ica;
using Bci.Reports.Drawing;

namespace Bci.Reports;

/// <summary>The scalp map and the spectrum of every component.</summary>
internal static class IcaReport
{
    private const double HighestHz = 80;

    public static HtmlReport Build(
        string recording,
        string method,
        IcaInput input,
        IcaResult result,
        IReadOnlyList<ComponentSummary> components,
        IEnumerable<string> warnings
    )
    {
        var page = new HtmlReport("Independent components", $"{Path.GetFileName(recording)}, by {method}");
        page.Facts(
            ("Channels", $"{input.Channels.Length}"),
            ("Rank", $"{result.Rank}"),
            ("Components", $"{components.Count}"),
            ("Iterations", $"{result.Iterations}"),
            ("Converged", result.Converged ? "yes" : "no")
        );
        page.Warnings(warnings);
        page.Heading("Maps and spectra");
        page.Paragraph(
            "In order of the variance they explain. "
                + "A motor source is focal near C3 or C4, with peaks near 10 and 20 Hz. "
                + "Blinks are frontal and slow, with a high kurtosis. "
                + "Muscle lies at the rim and stays strong above 20 Hz. "
                + "Each map has a colour scale of its own, and its sign is arbitrary."
        );

        List<(Chart, string)> figures = [];
        foreach ((int index, ComponentSummary component) in components.Index())
        {
            string name = $"IC {index + 1}";
            Chart map = ScalpMap.Draw(name, input.Channels, component.Map);
            figures.Add((map, $"{100 * component.VarianceShare:F1}% of the variance"));
            Chart spectrum = Spectrum(name, component);
            figures.Add((spectrum, $"Peak at {component.PeakHz:0.#} Hz, kurtosis {component.Kurtosis:F1}"));
        }

        return page.Gallery(figures);
    }

    private static Chart Spectrum(string name, ComponentSummary component)
    {
        IEnumerable<double> shown = component.Density.TakeWhile((_, bin) => bin * component.BinHz < HighestHz);
        double[] decibels = [.. shown.Select(density => 10 * Math.Log10(density))];
        double[] frequenciesHz = [.. decibels.Select((_, bin) => (bin + 1) * component.BinHz)];
        Chart chart = Charts.Lines("", "Hz", "dB", new Series("", frequenciesHz, decibels));
        return chart with { Title = $"Spectrum of {name}", Width = 280, Height = 187 };
    }
}
