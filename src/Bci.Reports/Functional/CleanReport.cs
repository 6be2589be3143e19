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
        PowerChange power = result.Power;
        int[] all = [.. Enumerable.Range(0, result.Channels.Count)];
        int changed = all.MaxBy(c => power.Before.Row(c).Sum() - power.After.Row(c).Sum());
        int[] shown =
        [
            .. all.Where(c => ChannelNames.Key(result.Channels[c]) is "C3" or "C4").Prepend(changed).Distinct(),
        ];
        double[] Decibels(IEnumerable<double> sums) => [.. sums.Select(sum => 10 * Math.Log10(sum / all.Length))];
        HtmlReport page = new HtmlReport(
            "Before and after cleaning",
            $"{Path.GetFileName(result.Before.Name)}, by {method}"
        )
            .Facts(
                ("Lost below 4 Hz", $"{result.SlowLost:0.0%}"),
                ("Mu lost", $"{result.MuLost:0.0%}"),
                ("Beta lost", $"{result.BetaLost:0.0%}")
            )
            .Warnings(result.Warnings)
            .Heading("The signal");
        int start = MostChanged(result, changed);
        Array.ForEach(shown, c =>
            page.Figure(
                Traces(result, c, start),
                $"{(c == changed ? "The channel and the stretch that changed most. " : "")}Over the whole recording it lost {power.Lost(8, 13, c):0.0%} of mu and {power.Lost(13, 30, c):0.0%} of beta."
            )
        );
        page.Heading("The spectrum")
            .Figure(
                Charts.Lines(
                    "Mean over the channels",
                    "Hz",
                    "dB of 1 µV²/Hz",
                    new Series("before", power.FrequenciesHz, Decibels(power.Before.ColumnSums())),
                    new Series("after", power.FrequenciesHz, Decibels(power.After.ColumnSums()))
                )
            );
        if (ScalpMap.CanDraw(result.Channels))
        {
            page.Heading("What went")
                .Gallery([
                    .. result.Removed.Select(component =>
                        (
                            ScalpMap.Draw($"Component {component.Number}", result.Channels, component.Map),
                            result.Details.Lambda is null ? component.Reason : "In the epoch with the largest artifact."
                        )
                    ),
                    (
                        ScalpMap.Draw("Mu lost", result.Channels, [.. all.Select(c => power.Lost(8, 13, c))], 0.5),
                        "Darkest at 50%."
                    ),
                    (
                        ScalpMap.Draw("Beta lost", result.Channels, [.. all.Select(c => power.Lost(13, 30, c))], 0.5),
                        "Darkest at 50%."
                    ),
                ]);
        }

        return result.Details.Validation is { } validation
            ? page.Heading("Baseline cross-validation").Figure(Draw(validation), Minima(validation))
            : page;
    }

    private static int MostChanged(CleanResult result, int channel)
    {
        int column = result.Before.Locate([result.Channels[channel]])[0];
        double Change(int sample) =>
            Math.Abs(
                result.Before.Samples[(sample * result.Before.Width) + column]
                    - result.After.Samples[(sample * result.Before.Width) + column]
            )
                is var change
            && float.IsFinite(change)
                ? change
                : 0;
        return Math.Max(
            0,
            Enumerable.Range(0, result.Before.Length).MaxBy(Change) - result.Before.SamplesIn(ShownSeconds / 2)
        );
    }

    private static Chart Traces(CleanResult result, int channel, int start)
    {
        int column = result.Before.Locate([result.Channels[channel]])[0];
        int[] samples =
        [
            .. Enumerable.Range(start, Math.Min(result.Before.SamplesIn(ShownSeconds), result.Before.Length - start)),
        ];
        Series Trace(string name, LoadedRecording recording) =>
            new(
                name,
                [.. samples.Select(n => n / recording.RateHz)],
                [.. samples.Select(n => (double)recording.Samples[(n * recording.Width) + column])]
            );
        return Charts.Lines(
            result.Channels[channel],
            "Seconds",
            "µV",
            Trace("before", result.Before),
            Trace("after", result.After)
        ) with
        {
            Height = 260,
        };
    }

    // The grid is even in the logarithm but begins at 0, so its points stand at even steps.
    private static Chart Draw(BaselineValidation validation)
    {
        double[] steps = [.. validation.Lambdas.Select((_, i) => (double)i)];
        Chart chart = Charts.Lines(
            "In the epoch with the largest artifact",
            "Lambda",
            "log10 of the score",
            validation.Scores.Select(
                (scores, q) => new Series($"q = {q + 1}", steps, Array.ConvertAll(scores, Math.Log10))
            )
        );
        chart.Plot.Axes.Bottom.SetTicks(steps, [.. validation.Lambdas.Select(lambda => $"{lambda}")]);
        return chart;
    }

    private static string Minima(BaselineValidation validation) =>
        "Advice only: the score is fragile. Local minima: "
        + string.Join(
            "; ",
            validation.Scores.Select(
                (_, q) =>
                    $"q = {q + 1} at {string.Join(", ", validation.LocalMinima(q + 1).Select(lambda => $"{lambda}").DefaultIfEmpty("none"))}"
            )
        )
        + ".";
}
