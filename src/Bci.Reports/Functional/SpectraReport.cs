using Bci.Calibration.Functional;
using Bci.Reports.Drawing;

namespace Bci.Reports.Functional;

/// <summary>Each channel's mean spectra, eigenfunctions, scores and probe.</summary>
/// <param name="groups">The name of each label.</param>
/// <param name="windows">When each window starts, and its label.</param>
internal sealed class SpectraReport(string[] groups, (double Seconds, int Label)[] windows)
{
    public HtmlReport Build(string recording, IEnumerable<ChannelSpectra> channels, IEnumerable<string> warnings)
    {
        var page = new HtmlReport("Spectral FPCA", Path.GetFileName(recording));
        page.Warnings(warnings);
        string probeCaption =
            groups.Length > 1
                ? "Weighted by these windows' own class means: not held out."
                : "Weighted by the mean spectrum.";
        foreach (ChannelSpectra channel in channels)
        {
            page.Heading(channel.Channel);
            page.Gallery(
                (MeanSpectra(channel), "The periodogram, smoothed by splines."),
                (Eigenfunctions(channel.Fpca), "What each score weighs, and its share of the variance."),
                (Scores(channel), "One dot a window."),
                (Dots("Probe", "Seconds", "Probe", SecondsOf, window => channel.Probe[window]), probeCaption)
            );
        }

        return page;
    }

    private Chart MeanSpectra(ChannelSpectra channel)
    {
        double[] frequenciesHz = [.. channel.Fpca.FrequenciesHz];
        var means = channel.Groups.Select((group, label) => new Series(groups[label], frequenciesHz, group.Mean));
        return Charts.Lines("Mean smoothed spectrum", "Hz", "µV²", means).Half();
    }

    private static Chart Eigenfunctions(SpectralFpca fpca)
    {
        double[] frequenciesHz = [.. fpca.FrequenciesHz];
        List<Series> curves = [];
        foreach ((int k, double[] curve) in fpca.Eigenfunctions.Index())
        {
            curves.Add(new Series($"{k + 1}: {fpca.VarianceShares[k]:0%}", frequenciesHz, curve));
        }

        return Charts.Lines("Eigenfunctions", "Hz", "", curves).Half();
    }

    private Chart Scores(ChannelSpectra channel)
    {
        if (channel.Scores[0].Length == 1)
        {
            return Dots("Scores", "Seconds", "Score 1", SecondsOf, First);
        }

        return Dots("Scores", "Score 1", "Score 2", First, window => channel.Scores[window][1]);

        double First(int window) => channel.Scores[window][0];
    }

    private double SecondsOf(int window) => windows[window].Seconds;

    /// <summary>One dot a window, coloured by its group.</summary>
    private Chart Dots(string title, string xLabel, string yLabel, Func<int, double> x, Func<int, double> y)
    {
        List<Series> series = [];
        foreach ((int label, string name) in groups.Index())
        {
            int[] own = [.. Enumerable.Range(0, windows.Length).Where(window => windows[window].Label == label)];
            series.Add(new Series(name, [.. own.Select(x)], [.. own.Select(y)]));
        }

        return Charts.Dots(title, xLabel, yLabel, series).Half();
    }
}
