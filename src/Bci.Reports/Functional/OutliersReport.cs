using Bci.Calibration.Functional;
using Bci.Reports.Drawing;
using ScottPlot;

namespace Bci.Reports.Functional;

/// <summary>How far each channel and each trial lies from the rest.</summary>
internal static class OutliersReport
{
    private const int DrawnChannels = 16;
    private const int DrawnTrials = 200;

    public static HtmlReport Build(string recording, string method, OutlierResult result)
    {
        IEnumerable<string> flagged = result.Channels.Where(channel => channel.Flagged).Select(channel => channel.Name);
        var page = new HtmlReport("Outlying channels and trials", $"{Path.GetFileName(recording)}, by {method}");
        page.Facts(
            ("Channels flagged", string.Join(", ", flagged.DefaultIfEmpty("none"))),
            ("Trials flagged", $"{result.Trials.Count(trial => trial.Flagged)} of {result.Trials.Count}")
        );
        page.Warnings(result.Warnings);
        if (result.BySecond.Length > 0)
        {
            AddChannels(page, [.. result.Channels.Where(channel => !channel.Dead)]);
        }

        TrialOutlier[] whole = [.. result.Trials.Where(trial => trial.Curve.Length > 0)];
        if (whole.Length > 0)
        {
            page.Heading("Trials");
            page.Figure(Distances(whole));
            page.Figure(
                Amplitudes(whole),
                "The root mean square of the sound channels above 1 Hz. Flagged trials are orange."
            );
        }

        return page;
    }

    private static void AddChannels(HtmlReport page, ChannelOutlier[] live)
    {
        ChannelOutlier[] worst = [.. live.OrderByDescending(channel => channel.Outlyingness).Take(DrawnChannels)];
        (string, double)[] distances = [.. worst.Select(channel => (channel.Name, channel.Outlyingness))];
        Chart bars = Charts.Bars("The most outlying channels", "Median distance over the cutoff", distances);
        bars.Plot.Add.VerticalLine(1, 1.2f, ChartColours.Charcoal, LinePattern.Dashed);
        bars.Plot.Axes.SetLimitsX(0, 1.1 * Math.Max(1, live.Max(channel => channel.Outlyingness)));
        page.Heading("Channels");
        page.Figure(
            bars,
            "A channel beyond the dashed line is flagged. "
                + "Eyes and jaw make sound channels at the forehead and temples outlying too."
        );

        string[] names = [.. live.Select(channel => channel.Name)];
        if (ScalpMap.CanDraw(names))
        {
            double[] shares = [.. live.Select(channel => channel.Share)];
            page.Gallery((ScalpMap.Draw("Time spent outlying", names, shares, limit: 1), "Darkest at 100%."));
        }
    }

    private static Chart Distances(TrialOutlier[] trials)
    {
        Series sound = DotsOf("sound", [.. trials.Where(trial => !trial.Flagged)]);
        Series flagged = DotsOf("flagged", [.. trials.Where(trial => trial.Flagged)]);
        Chart chart = Charts.Dots("Distance of each trial", "Seconds", "Distance over the cutoff", sound, flagged);
        chart.Plot.Add.HorizontalLine(1, 1.2f, ChartColours.Charcoal, LinePattern.Dashed);
        return chart;
    }

    private static Series DotsOf(string name, TrialOutlier[] trials) =>
        new(name, [.. trials.Select(trial => trial.Seconds)], [.. trials.Select(trial => trial.Outlyingness)]);

    private static Chart Amplitudes(TrialOutlier[] trials)
    {
        double[] seconds = [.. trials[0].Curve.Select((_, point) => (point + 0.5) / Outliers.PointsPerSecond)];
        Chart chart = Charts.Lines("Each trial's amplitude", "Seconds into the trial", "µV");

        // The most outlying trials are drawn last, on top of the others.
        foreach (TrialOutlier trial in trials.OrderBy(trial => trial.Outlyingness).TakeLast(DrawnTrials))
        {
            Color colour = trial.Flagged ? ChartColours.Orange : ChartColours.Blue.WithAlpha(0.3);
            chart.Plot.Add.ScatterLine(seconds, Array.ConvertAll(trial.Curve, Math.Exp), colour);
        }

        chart.Plot.Axes.AutoScale();
        return chart;
    }
}
