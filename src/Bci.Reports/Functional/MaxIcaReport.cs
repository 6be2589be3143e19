using Bci.Calibration.Functional;
using Bci.Reports.Drawing;

namespace Bci.Reports.Functional;

/// <summary>The fit, the components and the loss of each piece.</summary>
/// <param name="signal">[channel][sample], µV.</param>
/// <param name="secondsAt">The time in the recording of a sample of <paramref name="signal"/>.</param>
internal sealed class MaxIcaReport(double[][] signal, string[] channelNames, Func<int, double> secondsAt)
{
    public static string Describe(MaxIcaComponent component)
    {
        string frequencies = string.Join(", ", component.FrequenciesHz.Select(hz => $"{hz:F1}"));
        return $"wins {component.WinningShare:0%}, at {frequencies} Hz";
    }

    public HtmlReport Build(string recording, IEnumerable<MaxIcaPiece> pieces, IEnumerable<string> warnings)
    {
        var page = new HtmlReport("MaxICA", Path.GetFileName(recording));
        page.Warnings(warnings);
        foreach (MaxIcaPiece piece in pieces)
        {
            double[] seconds = [.. Enumerable.Range(piece.FirstSample, piece.Fitted[0].Length).Select(secondsAt)];
            page.Heading($"From {seconds[0]:F2} s");
            page.Figure(
                StrongestFit(piece, seconds),
                "The strongest channel. "
                    + $"Over all channels the fit explains {piece.Explained:0%} of the variance, in sample."
            );
            page.Gallery(SmallCharts(piece, seconds));
        }

        return page;
    }

    private Chart StrongestFit(MaxIcaPiece piece, double[] seconds)
    {
        double[][] data = [.. signal.Select(channel => channel[piece.FirstSample..][..seconds.Length])];
        int strongest = Enumerable.Range(0, data.Length).MaxBy(channel => Energy(data[channel]));
        var measured = new Series("data", seconds, data[strongest]);
        var fitted = new Series("fit", seconds, piece.Fitted[strongest]);
        return Charts.Lines(channelNames[strongest], "Seconds", "µV", measured, fitted) with { Height = 280 };
    }

    private static double Energy(double[] values) => values.Sum(value => value * value);

    private static IEnumerable<(Chart, string)> SmallCharts(MaxIcaPiece piece, double[] seconds)
    {
        foreach ((int k, MaxIcaComponent component) in piece.Components.Index())
        {
            yield return (Small($"Component {k + 1}", "Seconds", seconds, [.. component.Course]), Describe(component));
        }

        double[] generations = [.. piece.History.Select((_, i) => i + 1.0)];
        yield return (Small("Loss", "Generation", generations, [.. piece.History]), "Of the best restart.");
    }

    private static Chart Small(string title, string xLabel, double[] x, double[] y) =>
        Charts.Lines(title, xLabel, "", new Series("", x, y)).Half() with
        {
            Height = 200,
        };
}
