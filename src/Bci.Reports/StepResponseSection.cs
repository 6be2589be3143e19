using Bci.Calibration.Diagnostics;
using Bci.Reports.Drawing;
using ScottPlot;

namespace Bci.Reports;

/// <summary>How quickly a model's decisions follow the person.</summary>
internal static class StepResponseSection
{
    /// <param name="response">Null if the model does not follow the drop.</param>
    public static void Add(HtmlReport page, StepResponse? response)
    {
        const string Method = "an 11 Hz rhythm under C3 or C4 drops at once to a third";
        if (response is null)
        {
            page.Paragraph(
                $"The felt delay is measured on a made-up signal in which {Method}. This model does not clearly "
                    + "follow that, or takes the signal for a fault, so it has no step response here. "
                    + "It may read other sites or bands, or its channels may not be named after sites."
            );
            return;
        }

        double delay = response.FeltDelaySeconds;
        page.Paragraph(
            $"The decisions show half of a change after {delay:F2} s, which is the felt delay "
                + $"(standard error {response.FeltDelayErrorSeconds:F2} s), "
                + $"and nine tenths after {response.SecondsTo(0.9):F2} s."
        );
        double[] percents = Array.ConvertAll(response.Shares, share => 100 * share);
        Chart chart = Charts.Lines(
            "Step response",
            "Seconds after the drop",
            "Change of the log-odds, %",
            new Series("", response.Seconds, percents)
        );
        chart.Plot.Add.VerticalLine(0, 1, Colors.Gray);
        chart.Plot.Add.Marker(delay, 50, MarkerShape.FilledCircle, 9, ChartColours.Orange);

        // Last, since a marker would inherit the dashes, and Skia would complain of them on the terminal.
        chart.Plot.Add.VerticalLine(delay, 2, ChartColours.Orange, LinePattern.Dashed);
        page.Figure(
            chart with
            {
                Height = 300,
            },
            $"This model on a made-up signal, not on the recording: {Method}. "
                + "The line is the mean over trials, and the dashed line is the felt delay."
        );
    }
}
