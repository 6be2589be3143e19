using Bci.Calibration.Training;
using Bci.Calibration.Validation;
using Bci.Core.Features;
using Bci.Core.Signals;
using Bci.Reports.Drawing;
using ScottPlot;

namespace Bci.Reports;

/// <summary>The time-frequency maps of the calibration report: one for each class at each of a few channels.</summary>
internal static class RhythmSection
{
    private const double FirstSeconds = -1;
    private const double LastSeconds = 4;
    private const double StepSeconds = 0.125;
    private const int StepCount = (int)((LastSeconds - FirstSeconds) / StepSeconds);

    // One scale for all maps, so that they can be compared.
    private const double LargestDecibels = 6;

    private static readonly string[] MotorSites = ["C3", "CZ", "C4"];

    // Bands of 2 Hz, from 3 to 39 Hz.
    private static readonly Band[] Bands = [.. Enumerable.Range(2, 18).Select(i => new Band((2 * i) - 1, (2 * i) + 1))];

    public static void Add(HtmlReport page, TrainingSet cap, ModelPatterns patterns, string[] classes)
    {
        page.Heading("What the rhythms do (ERD and ERS)");
        page.Paragraph(
            "Power against the second before the cue. "
                + "Imagining a hand should turn 8 to 30 Hz blue on the opposite side: "
                + "C4 for the left hand, C3 for the right. Feet do so at Cz."
        );
        int[] channels = ShownChannels(cap, patterns);
        var power = new TrialPower(cap, Bands, everyHop: true);
        foreach ((int label, string name) in classes.Index())
        {
            double[][] changes = ChangesOverTime(power, label);
            page.Gallery(channels.Select(channel => (Draw(name, changes, cap, channel), "")));
        }
    }

    /// <summary>C3, Cz and C4; on a cap without two of them, the three channels that the model weighs most.</summary>
    private static int[] ShownChannels(TrainingSet cap, ModelPatterns patterns)
    {
        string[] keys = [.. cap.Channels.Select(name => ChannelNames.Key(name))];
        int[] motor = [.. MotorSites.Select(site => Array.IndexOf(keys, site)).Where(channel => channel >= 0)];
        if (motor.Length >= 2)
        {
            return motor;
        }

        IEnumerable<int> all = Enumerable.Range(0, keys.Length);
        return [.. all.OrderByDescending(channel => Math.Abs(patterns.Decibels[0][channel])).Take(3)];
    }

    /// <returns>[step][band × channel], dB.</returns>
    private static double[][] ChangesOverTime(TrialPower power, int label)
    {
        double[][] changes = new double[StepCount][];
        for (int step = 0; step < StepCount; step++)
        {
            double from = FirstSeconds + (step * StepSeconds);
            changes[step] = power.Change(label, from, from + StepSeconds);
        }

        return changes;
    }

    private static Chart Draw(string className, double[][] changes, TrainingSet cap, int channel)
    {
        double[,] values = new double[Bands.Length, StepCount];
        for (int band = 0; band < Bands.Length; band++)
        {
            for (int step = 0; step < StepCount; step++)
            {
                values[band, step] = changes[step][(band * cap.Channels.Count) + channel];
            }
        }

        string title = $"{className} at {cap.Channels[channel]}";
        var extent = new CoordinateRect(FirstSeconds, LastSeconds, Bands[0].LowHz, Bands[^1].HighHz);
        Chart chart = HeatMaps.Continuous(title, "Seconds after the cue", "Hz", values, extent, "dB", LargestDecibels);
        chart.Plot.Add.VerticalLine(0, 1, Colors.Black);
        return chart with { Width = 316, Height = 250 };
    }
}
