using Bci.Calibration.Functional;
using Bci.Calibration.Validation;
using Bci.Reports.Drawing;
using MathNet.Numerics.Statistics;

namespace Bci.Reports.Functional;

/// <summary>Where and when the power of two classes differs.</summary>
internal static class ContrastReport
{
    private const int ListedCurves = 15;
    private const int DrawnCurves = 6;

    public static string[] Headers => ["Channel", "Hz", "p", "Adjusted p", "Weight", "Seconds after the cue"];

    public static string[] Row(CurveFinding curve) =>
        [
            curve.Channel,
            BandName(curve.Band),
            $"{curve.P:G2}",
            $"{curve.AdjustedP:G2}",
            $"{curve.Weight:F2}",
            curve.Passed ? Moments(curve) : "does not pass",
        ];

    public static HtmlReport Build(
        string[] files,
        ThreeStageOptions options,
        ThreeStageResult result,
        IReadOnlyList<string> shortlist
    )
    {
        string title = $"{options.Classes[0].Name} against {options.Classes[1].Name}";
        var page = new HtmlReport(title, string.Join(", ", files.Select(Path.GetFileName)));
        page.Facts(
            ("Trials", $"{result.Trials}"),
            ("Held-out AUC", $"{result.Auc:F2}"),
            ("Held-out accuracy", $"{result.Accuracy:0%}"),
            ("Guessing can reach", $"{result.Chance:0%}")
        );
        page.Warnings(result.Warnings);

        page.Heading("Where");
        page.Paragraph(
            $"The most telling electrodes are {string.Join(", ", shortlist)}. "
                + "For hand imagery they should lie near C3 and C4; at the forehead or the rim, suspect eyes or muscle."
        );
        string[] channels = [.. result.Data.Features.Select(feature => feature.Channel).Distinct()];
        if (ScalpMap.CanDraw(channels))
        {
            page.Gallery(options.Bands.Select(band => (MapOfF(result, channels, band), "Mean F; about 1 by chance.")));
        }

        page.Table(Headers, result.Curves.Take(ListedCurves).Select(Row));

        const string Caption = "Class means with 95% intervals. Shaded: the t-test finds a difference.";
        page.Heading("When");
        page.Gallery(result.Curves.Take(DrawnCurves).Select(curve => (Course(curve, result.Data, options), Caption)));
        return page;
    }

    private static string BandName((double LowHz, double HighHz) band) => $"{band.LowHz}-{band.HighHz}";

    private static string Moments(CurveFinding curve)
    {
        List<string> spans = [];
        foreach ((double from, double to) in curve.Moments)
        {
            spans.Add(from == to ? $"{from:F2}" : $"{from:F2}-{to:F2}");
        }

        return spans.Count == 0 ? "no single moment" : string.Join(", ", spans);
    }

    private static Chart MapOfF(ThreeStageResult result, string[] channels, (double, double) band)
    {
        var byChannel = result.Curves.Where(curve => curve.Band == band).ToLookup(curve => curve.Channel);
        double[] meanF = [.. channels.Select(channel => byChannel[channel].First().MeanF)];
        return ScalpMap.Draw($"{BandName(band)} Hz", channels, meanF, result.Curves.Max(curve => curve.MeanF));
    }

    private static Chart Course(CurveFinding curve, BandCurves data, ThreeStageOptions options)
    {
        string title = $"{curve.Channel}, {BandName(curve.Band)} Hz";
        IEnumerable<Series> means = options.Classes.Select((cue, label) => ClassMean(cue.Name, label, curve, data));
        Chart chart = Charts.Lines(title, "Seconds after the cue", "dB of 1 µV²", means);
        foreach ((double from, double to) in curve.Moments)
        {
            var shade = chart.Plot.Add.HorizontalSpan(from - 0.02, to + 0.02, ChartColours.Charcoal.WithAlpha(0.1));
            shade.LineWidth = 0;
        }

        return chart.Half();
    }

    /// <summary>The mean over a class's trials, with its 95% interval.</summary>
    private static Series ClassMean(string name, int label, CurveFinding curve, BandCurves data)
    {
        int[] trials = [.. Enumerable.Range(0, data.Labels.Length).Where(trial => data.Labels[trial] == label)];
        double[][] byTime = (curve.Source.Curves.Rows(trials) * TrialPower.DecibelsPerLogPower).ToColumnArrays();
        double[] means = [.. byTime.Select(values => values.Mean())];
        double[] margins = [.. byTime.Select(values => 1.96 * values.StandardDeviation() / Math.Sqrt(values.Length))];
        double[] lower = [.. means.Zip(margins, (mean, margin) => mean - margin)];
        double[] upper = [.. means.Zip(margins, (mean, margin) => mean + margin)];
        return new Series(name, data.Basis.Positions, means, lower, upper);
    }
}
