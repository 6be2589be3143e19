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
    ) =>
        new HtmlReport("Independent components", $"{Path.GetFileName(recording)}, by {method}")
            .Facts(
                ("Channels", $"{input.Channels.Length}"),
                ("Rank", $"{result.Rank}"),
                ("Components", $"{components.Count}"),
                ("Iterations", $"{result.Iterations}"),
                ("Converged", result.Converged ? "yes" : "no")
            )
            .Warnings(warnings)
            .Heading("Maps and spectra")
            .Paragraph(
                "In order of the variance they explain. A motor source is focal near C3 or C4, with peaks near 10 and 20 Hz. Blinks are frontal and slow, with a high kurtosis. "
                    + "Muscle lies at the rim and stays strong above 20 Hz. Each map has a colour scale of its own, and its sign is arbitrary."
            )
            .Gallery(
                components.SelectMany(
                    (component, k) =>
                        new[]
                        {
                            (
                                ScalpMap.Draw($"IC {k + 1}", input.Channels, component.Map),
                                $"{100 * component.VarianceShare:F1}% of the variance"
                            ),
                            (
                                Spectrum(component, k),
                                $"Peak at {component.PeakHz:0.#} Hz, kurtosis {component.Kurtosis:F1}"
                            ),
                        }
                )
            );

    private static Chart Spectrum(ComponentSummary component, int index)
    {
        double[] decibels =
        [
            .. component
                .Density.TakeWhile((_, bin) => bin * component.BinHz < HighestHz)
                .Select(density => 10 * Math.Log10(density)),
        ];
        Chart chart = Charts.Lines(
            "",
            "Hz",
            "dB",
            new Series("", [.. decibels.Select((_, bin) => (bin + 1) * component.BinHz)], decibels)
        );
        return chart with { Title = $"Spectrum of IC {index + 1}", Width = 280, Height = 187 };
    }
}
