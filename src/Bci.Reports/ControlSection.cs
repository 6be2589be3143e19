using Bci.Calibration;
using Bci.Calibration.Validation;
using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Scoring;
using Bci.Reports.Drawing;
using Bci.Sessions.Results;

namespace Bci.Reports;

/// <summary>
/// The part of a calibration's report that says which control works, and at what price in false commands.
/// </summary>
internal static class ControlSection
{
    public static string Title(CalibrationResult result)
    {
        if (result.Description.Calibration is not { Usable: true })
        {
            bool hasOther = ControlOption.Recommend(result.Controls) is not null;
            return hasOther ? "This model is not usable yet, but another control is" : "This model is not usable yet";
        }

        if (result.Controls is not [{ IsReliable: true } own, ..])
        {
            return "This model is usable for training";
        }

        return own.IsSwitch
            ? "This model is usable as a switch"
            : $"This model is usable for {ControlText.NameOf(own.Control, false)} control";
    }

    public static void Add(HtmlReport page, CalibrationResult result)
    {
        AddControls(page, result.Controls);
        AddSelfPaced(page, result.CrossValidation, result.Description);
    }

    private static void AddControls(HtmlReport page, IReadOnlyList<ControlOption> options)
    {
        if (options.Count == 0)
        {
            return;
        }

        page.Heading("Which control");
        page.Paragraph(
            "Cued control gives one command in every trial. Self-paced control and a switch know no cue, and must stay "
                + "quiet at rest. The level of chance allows for picking the best of these rows."
        );
        string[] headers =
        [
            "Classes",
            "Accuracy",
            "Guessing can reach",
            "Cued: right",
            "Self-paced: hits",
            "False a minute",
            "Today",
        ];
        page.Table(headers, options.Select(Row));
    }

    private static string[] Row(ControlOption option)
    {
        string use = option.IsAboveChance ? "for training" : "not above chance";
        return
        [
            ControlText.ClassesOf(option),
            $"{option.Accuracy:0%}",
            $"{option.Chance:0%}",
            option.IsSwitch ? "" : $"{option.CuedHitRate:0%}",
            $"{option.HitRate:0%}",
            option.FalseActivationsPerMinute is { } rate ? $"{rate:F1}" : "not measured",
            option.IsReliable ? ControlText.NameOf(option.Control, option.IsSwitch) : use,
        ];
    }

    private static void AddSelfPaced(HtmlReport page, Scorecard scores, ModelDescription model)
    {
        page.Heading("Self-paced commands of this model");
        page.Facts(
            ("Right command", $"{scores.HitRate:0%}"),
            ("Wrong command", $"{scores.WrongCommandRate:0%}"),
            ("Time to command", scores.SecondsToDecision is { } seconds ? $"{seconds:F1} s" : "none"),
            ("False at rest", scores.FalseActivationsPerMinute is { } rate ? $"{rate:F1} a minute" : "not measured"),
            ("Bits a minute", $"{scores.BitsPerMinute:F1}")
        );
        IEnumerable<string> thresholds = model
            .Classes.Index()
            .Where(entry => entry.Index != model.RestClass)
            .Select(entry => $"{Probability(model.Decision.ThresholdOf(entry.Index))} for {entry.Item.Name}");
        page.Paragraph(
            $"A class becomes a command at a probability of {string.Join(" and ", thresholds)}. Each trial here was "
                + "scored with thresholds that were set on other stretches of the recording."
        );
        if (model.Decision.Curve is { } curve)
        {
            page.Figure(
                Curve(curve, model.RestClass is null || model.Classes.Count > 2),
                "Each label is a value for --false-activations, which run, replay and evaluate take without a "
                    + "new calibration."
            );
        }
    }

    // Near 1, two decimals would round a threshold up to certainty.
    private static string Probability(double value) => value < 0.99 ? $"{value:0.00}" : $"{value:0.000###}";

    private static Chart Curve(OperatingPoint[] curve, bool canBeWrong)
    {
        bool isMeasured = curve.All(point => point.FalseActivationsPerMinute is not null);
        OperatingPoint[] points = [.. curve.OrderBy(point => point.FalseActivationsPerMinute ?? point.Allowed)];
        double[] rates = [.. points.Select(point => point.FalseActivationsPerMinute ?? point.Allowed)];
        List<Series> lines = [new("Right command", rates, [.. points.Select(point => point.HitRate)])];
        if (canBeWrong)
        {
            lines.Add(new("Wrong command", rates, [.. points.Select(point => point.WrongCommandRate)]));
        }

        string xLabel = isMeasured
            ? "False activations a minute of rest"
            : "False activations a minute asked for (no rest was marked)";
        Chart chart = Charts.Lines("Hits against false activations", xLabel, "Share of trials", lines);
        double labelledRate = double.NegativeInfinity;
        foreach ((OperatingPoint point, double rate) in points.Zip(rates))
        {
            chart.Plot.Add.Marker(rate, point.HitRate, size: 6, color: ScottPlot.Colors.Black);

            // Labels of points that nearly coincide would cover each other.
            if (rate - labelledRate > 0.03 * rates[^1])
            {
                chart.Plot.Add.Text($"{point.Allowed}", rate, point.HitRate + 0.03).Alignment = ScottPlot
                    .Alignment
                    .LowerCenter;
                labelledRate = rate;
            }
        }

        double margin = 0.03 * Math.Max(1, rates[^1]);
        chart.Plot.Axes.SetLimits(-margin, rates[^1] + margin, 0, 1.09);
        chart.Plot.ShowLegend(ScottPlot.Edge.Right);
        return chart;
    }
}
