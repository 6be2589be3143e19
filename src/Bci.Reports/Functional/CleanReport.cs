using Bci.Calibration.Functional;
using Bci.Core.Signals;
using Bci.Reports.Drawing;

namespace Bci.Reports.Functional;

/// <summary>A recording before and after cleaning.</summary>
internal static class CleanReport
{
    private const double ShownSeconds = 8;

    public static HtmlReport Build(string method, CleanResult result)
    {
        var page = new HtmlReport("Before and after cleaning", $"{Path.GetFileName(result.Before.Name)}, by {method}");
        page.Facts(
            ("Lost below 4 Hz", $"{result.SlowLost:0.0%}"),
            ("Mu lost", $"{result.MuLost:0.0%}"),
            ("Beta lost", $"{result.BetaLost:0.0%}")
        );
        page.Warnings(result.Warnings);
        AddTraces(page, result);
        AddSpectrum(page, result);
        if (ScalpMap.CanDraw(result.Channels))
        {
            AddMaps(page, result);
        }

        if (result.Details.Validation is { } validation)
        {
            AddValidation(page, validation);
        }

        return page;
    }

    private static void AddTraces(HtmlReport page, CleanResult result)
    {
        PowerChange power = result.Power;
        IEnumerable<int> all = Enumerable.Range(0, result.Channels.Count);
        int mostChanged = all.MaxBy(PowerLost);
        IEnumerable<int> motor = all.Where(channel => ChannelNames.Key(result.Channels[channel]) is "C3" or "C4");
        int start = StartOfLargestChange(result, mostChanged);
        page.Heading("The signal");
        foreach (int channel in motor.Prepend(mostChanged).Distinct())
        {
            string why = channel == mostChanged ? "The channel and the stretch that changed most. " : "";
            string lost = $"{MuLost(result, channel):0.0%} of mu and {BetaLost(result, channel):0.0%} of beta";
            page.Figure(Traces(result, channel, start), $"{why}Over the whole recording it lost {lost}.");
        }

        double PowerLost(int channel) => power.Before.Row(channel).Sum() - power.After.Row(channel).Sum();
    }

    /// <summary>The first sample of a stretch that has the channel's largest change in its middle.</summary>
    private static int StartOfLargestChange(CleanResult result, int channel)
    {
        LoadedRecording before = result.Before;
        int column = before.Locate([result.Channels[channel]])[0];
        IEnumerable<float> original = before.Column(column, 0, before.Length);
        IEnumerable<float> cleaned = result.After.Column(column, 0, before.Length);
        int largest = original.Zip(cleaned, Change).Index().MaxBy(change => change.Item).Index;
        return Math.Max(0, largest - before.SamplesIn(ShownSeconds / 2));

        static float Change(float original, float cleaned)
        {
            float change = Math.Abs(original - cleaned);
            return float.IsFinite(change) ? change : 0;
        }
    }

    private static Chart Traces(CleanResult result, int channel, int start)
    {
        string name = result.Channels[channel];
        int column = result.Before.Locate([name])[0];
        int length = Math.Min(result.Before.SamplesIn(ShownSeconds), result.Before.Length - start);
        int[] samples = [.. Enumerable.Range(start, length)];
        Chart chart = Charts.Lines(name, "Seconds", "µV", Trace("before", result.Before), Trace("after", result.After));
        return chart with { Height = 260 };

        Series Trace(string label, LoadedRecording recording)
        {
            double[] seconds = [.. samples.Select(sample => sample / recording.RateHz)];
            double[] values = [.. recording.Column(column, start, start + length)];
            return new Series(label, seconds, values);
        }
    }

    private static void AddSpectrum(HtmlReport page, CleanResult result)
    {
        PowerChange power = result.Power;
        var before = new Series("before", power.FrequenciesHz, MeanDecibels(power.Before.ColumnSums()));
        var after = new Series("after", power.FrequenciesHz, MeanDecibels(power.After.ColumnSums()));
        page.Heading("The spectrum");
        page.Figure(Charts.Lines("Mean over the channels", "Hz", "dB of 1 µV²/Hz", before, after));

        double[] MeanDecibels(IEnumerable<double> sums) =>
            [.. sums.Select(sum => 10 * Math.Log10(sum / result.Channels.Count))];
    }

    private static void AddMaps(HtmlReport page, CleanResult result)
    {
        // Functional ICA, the only method with a lambda, removes other components in every epoch.
        bool perEpoch = result.Details.Lambda is not null;
        List<(Chart, string)> figures = [];
        foreach (var component in result.Removed)
        {
            Chart map = ScalpMap.Draw($"Component {component.Number}", result.Channels, component.Map);
            figures.Add((map, perEpoch ? "In the epoch with the largest artifact." : component.Reason));
        }

        double[] mu = [.. result.Channels.Select((_, channel) => MuLost(result, channel))];
        double[] beta = [.. result.Channels.Select((_, channel) => BetaLost(result, channel))];
        figures.Add((ScalpMap.Draw("Mu lost", result.Channels, mu, limit: 0.5), "Darkest at 50%."));
        figures.Add((ScalpMap.Draw("Beta lost", result.Channels, beta, limit: 0.5), "Darkest at 50%."));
        page.Heading("What went").Gallery(figures);
    }

    private static void AddValidation(HtmlReport page, BaselineValidation validation)
    {
        // The grid is even in the logarithm but begins at 0, so its points are drawn at even steps.
        double[] steps = [.. validation.Lambdas.Select((_, i) => i)];
        List<Series> curves = [];
        List<string> minima = [];
        foreach ((int index, double[] scores) in validation.Scores.Index())
        {
            int q = index + 1;
            curves.Add(new Series($"q = {q}", steps, Array.ConvertAll(scores, Math.Log10)));
            IEnumerable<string> lambdas = validation.LocalMinima(q).Select(lambda => $"{lambda}");
            minima.Add($"q = {q} at {string.Join(", ", lambdas.DefaultIfEmpty("none"))}");
        }

        Chart chart = Charts.Lines("In the epoch with the largest artifact", "Lambda", "log10 of the score", curves);
        chart.Plot.Axes.Bottom.SetTicks(steps, [.. validation.Lambdas.Select(lambda => $"{lambda}")]);
        page.Heading("Baseline cross-validation");
        page.Figure(chart, $"Advice only: the score is fragile. Local minima: {string.Join("; ", minima)}.");
    }

    private static double MuLost(CleanResult result, int channel) => result.Power.Lost(8, 13, channel);

    private static double BetaLost(CleanResult result, int channel) => result.Power.Lost(13, 30, channel);
}
