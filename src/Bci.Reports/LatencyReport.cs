using Bci.Calibration.Diagnostics;
using Bci.Core;
using Bci.Reports.Drawing;
using Bci.Runtime.Outputs;
using Bci.Runtime.Pipeline;
using ScottPlot;

namespace Bci.Reports;

/// <summary>Gathers a replay's latencies in fixed memory, and draws them.</summary>
internal sealed class LatencyReport(long sampleCount, double sampleRateHz) : IDecisionOutput
{
    private const int MostSlots = 600;

    // The histogram is logarithmic, from 10⁻³ ms up.
    private const int BinsPerDecade = 20;
    private const int LowestDecade = -3;
    private const int Decades = 10;

    private static readonly Dictionary<string, string> StepTexts = new()
    {
        ["waiting"] = "Late delivery, waking the decoder thread, and earlier hops of the same block",
        ["frontEnd"] = "Picking channels, resampling, drift and mains filters, artifact detection",
        ["stages"] = "The model's filters and unmixing, and filling its windows",
        ["features"] = "Band powers or covariances",
        ["classifier"] = "The ONNX graph",
        ["rule"] = "Smoothing, threshold and dwell",
    };

    private readonly long _slotSamples = Math.Max((long)Math.Ceiling(sampleRateHz / 8), (sampleCount / MostSlots) + 1);
    private readonly Slot[] _slots = [.. Enumerable.Repeat(Slot.Empty, MostSlots + 1)];
    private readonly long[] _bins = new long[BinsPerDecade * Decades];

    public bool KeepsHistory => true;

    public void Publish(in DecisionEvent decision)
    {
        ref Slot slot = ref _slots[Math.Min(MostSlots, decision.Decision.Sample / _slotSamples)];
        if (!decision.IsTimed)
        {
            slot.Stale = true;
            return;
        }

        slot.FastestMs = Math.Min(slot.FastestMs, decision.LatencyMs);
        slot.SlowestMs = Math.Max(slot.SlowestMs, decision.LatencyMs);
        int bin = (int)((Decade(decision.LatencyMs) - LowestDecade) * BinsPerDecade);
        _bins[Math.Min(_bins.Length - 1, bin)]++;
    }

    /// <param name="step">Null if the model has no clear step response.</param>
    /// <param name="conditions">What was replayed, and how.</param>
    /// <param name="verdict">Whether the budget was met, as a sentence.</param>
    public HtmlReport Build(
        RunSummary summary,
        DecoderDelays delays,
        StepResponse? step,
        double budgetMs,
        string verdict,
        string conditions
    )
    {
        var page = new HtmlReport("Latency", conditions);
        page.Facts(
            ("p50", Ms(summary.LatencyMs.P50)),
            ("p99", Ms(summary.LatencyMs.P99)),
            ("Slowest", Ms(summary.LatencyMs.Max)),
            ($"Over {budgetMs} ms", $"{summary.DeadlineMisses} of {summary.Decisions}"),
            ("Samples skipped", $"{summary.DroppedSamples}")
        );
        page.Warnings(summary.Warnings);
        if (!double.IsNaN(summary.LatencyMs.Max))
        {
            AddMeasurements(page, summary, budgetMs, verdict);
        }

        page.Heading("What the person also waits for");
        page.Paragraph(
            $"Filters {delays.FilterMs:F0} ms, half the window {delays.HalfWindowMs:F0} ms "
                + $"and smoothing {delays.SmoothingMs:F0} ms. "
                + "A replay cannot see the amplifier, its link or the screen."
        );
        StepResponseSection.Add(page, step);
        return page;
    }

    public override string ToString() => "for the report";

    private void AddMeasurements(HtmlReport page, RunSummary summary, double budgetMs, string verdict)
    {
        if (summary.LatencyMs.P99 > budgetMs)
        {
            page.Warnings(verdict);
        }
        else
        {
            page.Paragraph(verdict);
        }

        page.Heading("Distribution");
        page.Figure(
            Histogram(budgetMs),
            "From the sample that completes a hop to the hand-over of its decision. The dashed line is the budget."
        );
        page.Heading("Timeline");
        page.Figure(
            Timeline(budgetMs),
            $"The fastest to the slowest decision of each {_slotSamples / sampleRateHz:0.##} s. "
                + "A grey line is where the signal was stale or skipped."
        );
        page.Heading("Where the time goes");
        page.Table(
            ["Step", "p50, ms", "p99, ms", "Slowest, ms", "Holds"],
            summary.StepsMs.Select(step => StepRow(step.Name, step.Ms))
        );
    }

    private static string[] StepRow(string name, LatencySummary ms) =>
        [name, $"{ms.P50:F3}", $"{ms.P99:F3}", $"{ms.Max:F3}", StepTexts[name]];

    private static string Ms(double ms) => double.IsNaN(ms) ? "–" : $"{ms:0.000} ms";

    private static double Decade(double ms) => Math.Max(LowestDecade, Math.Log10(ms));

    /// <summary>Labels an axis of logarithms, and fits it to whole decades.</summary>
    private static void SetDecades(IAxis axis, double from, double to)
    {
        axis.Min = Math.Floor(from);
        axis.Max = Math.Floor(to) + 1;
        double[] decades = [.. Enumerable.Range((int)axis.Min, (int)(axis.Max - axis.Min) + 1)];
        axis.SetTicks(decades, [.. decades.Select(decade => $"{Math.Pow(10, decade):#,0.###}")]);
    }

    private Chart Histogram(double budgetMs)
    {
        // Bars rise from below 1, so that a single slow decision shows.
        const double Floor = -0.3;
        Plot plot = Charts.Blank("", "Latency, ms", "Decisions");
        Bar[] bars =
        [
            .. _bins
                .Index()
                .Where(bin => bin.Item > 0)
                .Select(bin => new Bar
                {
                    Position = LowestDecade + ((bin.Index + 0.5) / BinsPerDecade),
                    Size = 1.0 / BinsPerDecade,
                    ValueBase = Floor,
                    Value = Math.Log10(bin.Item),
                    FillColor = ChartColours.Blue,
                    LineColor = Colors.White,
                }),
        ];
        plot.Add.Bars(bars);
        plot.Add.VerticalLine(Decade(budgetMs), 2, ChartColours.Orange, LinePattern.Dashed);
        double[] positions = [Decade(budgetMs), .. bars.Select(bar => bar.Position)];
        SetDecades(plot.Axes.Bottom, positions.Min() - 0.01, positions.Max());
        SetDecades(plot.Axes.Left, 0, bars.Select(bar => bar.Value).DefaultIfEmpty().Max());
        plot.Axes.Left.Min = Floor;
        plot.Axes.Bottom.Max += 0.1;
        return new Chart(plot, "Histogram of the latency", Height: 300);
    }

    private Chart Timeline(double budgetMs)
    {
        Plot plot = Charts.Blank("", "Signal, s", "Latency, ms");
        double slotSeconds = _slotSamples / sampleRateHz;
        double lowest = Decade(budgetMs) - 0.01;
        double highest = Decade(budgetMs);
        foreach ((int index, Slot slot) in _slots.Index())
        {
            double seconds = (index + 0.5) * slotSeconds;
            if (slot.Stale)
            {
                plot.Add.VerticalLine(seconds, 1, Colors.Gray);
            }

            if (slot.HasDecisions)
            {
                double bottom = Decade(slot.FastestMs);
                double top = Decade(slot.SlowestMs);
                var range = plot.Add.Line(seconds, bottom - 0.02, seconds, top + 0.02);
                range.Color = slot.SlowestMs > budgetMs ? ChartColours.Orange : ChartColours.Blue;
                range.LineWidth = 1.6f;
                lowest = Math.Min(lowest, bottom);
                highest = Math.Max(highest, top);
            }
        }

        plot.Add.HorizontalLine(Decade(budgetMs), 2, ChartColours.Orange, LinePattern.Dashed);
        plot.Axes.SetLimitsX(0, sampleCount / sampleRateHz);
        SetDecades(plot.Axes.Left, lowest, highest);
        return new Chart(plot, "Latency over time", Height: 300);
    }

    /// <summary>The decisions of one stretch of the timeline.</summary>
    private record struct Slot(double FastestMs, double SlowestMs, bool Stale)
    {
        public static Slot Empty => new(double.PositiveInfinity, 0, Stale: false);

        public readonly bool HasDecisions => FastestMs <= SlowestMs;
    }
}
