using Bci.Calibration.Diagnostics;
using Bci.Calibration.Functional;
using Bci.Reports.Drawing;
using MathNet.Numerics.Statistics;

namespace Bci.Reports.Functional;

/// <summary>Where and when the power of two classes differs.</summary>
internal static class ContrastReport
{
    private const int DrawnCurves = 6;

    public static string[] Headers => ["Channel", "Hz", "p", "Adjusted p", "Weight", "Seconds after the cue"];

    public static IEnumerable<string[]> Rows(ThreeStageResult result, int count) =>
        result
            .Curves.Take(count)
            .Select(curve =>
                new[]
                {
                    curve.Channel,
                    Band(curve.Band),
                    $"{curve.P:G2}",
                    $"{curve.AdjustedP:G2}",
                    $"{curve.Weight:F2}",
                    curve.Passed
                        ? string.Join(
                            ", ",
                            curve
                                .Moments.Select(moment =>
                                    moment.From == moment.To ? $"{moment.From:F2}" : $"{moment.From:F2}-{moment.To:F2}"
                                )
                                .DefaultIfEmpty("no single moment")
                        )
                        : "does not pass",
                }
            );

    public static HtmlReport Build(
        string[] files,
        ThreeStageOptions options,
        ThreeStageResult result,
        IReadOnlyList<string> shortlist
    )
    {
        string[] channels = [.. result.Data.Features.Select(feature => feature.Channel).Distinct()];
        double[] Evidence((double, double) band) =>
            [
                .. channels.Select(channel =>
                    result.Curves.First(curve => curve.Channel == channel && curve.Band == band).MeanF
                ),
            ];
        HtmlReport page = new HtmlReport(
            $"{options.Classes[0].Name} against {options.Classes[1].Name}",
            string.Join(", ", files.Select(Path.GetFileName))
        )
            .Facts(
                ("Trials", $"{result.Trials}"),
                ("Held-out AUC", $"{result.Auc:F2}"),
                ("Held-out accuracy", $"{result.Accuracy:0%}"),
                ("Guessing can reach", $"{result.Chance:0%}")
            )
            .Warnings(result.Warnings)
            .Heading("Where")
            .Paragraph(
                $"The most telling electrodes are {string.Join(", ", shortlist)}. For hand imagery they should lie near C3 and C4; at the forehead or the rim, suspect eyes or muscle."
            );
        if (ScalpMap.CanDraw(channels))
        {
            page.Gallery(
                options.Bands.Select(band =>
                    (
                        ScalpMap.Draw(
                            $"{Band(band)} Hz",
                            channels,
                            Evidence(band),
                            result.Curves.Max(curve => curve.MeanF)
                        ),
                        "Mean F; about 1 by chance."
                    )
                )
            );
        }

        return page.Table(Headers, Rows(result, 15))
            .Heading("When")
            .Gallery(
                result
                    .Curves.Take(DrawnCurves)
                    .Select(curve =>
                        (
                            Course(curve, result.Data, options),
                            "Class means with 95% intervals. Shaded: the t-test finds a difference."
                        )
                    )
            );
    }

    private static string Band((double LowHz, double HighHz) band) => $"{band.LowHz}-{band.HighHz}";

    private static Chart Course(CurveFinding curve, BandCurves data, ThreeStageOptions options)
    {
        Chart chart = Charts.Lines(
            $"{curve.Channel}, {Band(curve.Band)} Hz",
            "Seconds after the cue",
            "dB of 1 µV²",
            options.Classes.Select(
                (cue, label) =>
                {
                    double[][] byTime = (
                        curve.Source.Curves.Rows([
                            .. Enumerable.Range(0, data.Labels.Length).Where(trial => data.Labels[trial] == label),
                        ]) * TrialPower.DecibelsPerLogPower
                    ).ToColumnArrays();
                    double[] Edge(double errors) =>
                        [
                            .. byTime.Select(values =>
                                values.Mean() + (errors * values.StandardDeviation() / Math.Sqrt(values.Length))
                            ),
                        ];
                    return new Series(cue.Name, data.Basis.Positions, Edge(0), Edge(-1.96), Edge(1.96));
                }
            )
        );
        foreach ((double from, double to) in curve.Moments)
        {
            chart.Plot.Add.HorizontalSpan(from - 0.02, to + 0.02, Charts.Colour(6).WithAlpha(0.1)).LineWidth = 0;
        }

        return chart.Half();
    }
}
