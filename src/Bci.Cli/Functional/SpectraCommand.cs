using System.CommandLine;
using System.Text.Json.Nodes;
using Bci.Calibration.Functional;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Core.Signals;
using Bci.Reports.Drawing;
using Bci.Reports.Functional;
using Bci.Sessions.Results;

namespace Bci.Cli.Functional;

internal sealed class SpectraCommand : AnalysisCommand
{
    private readonly Argument<string> _file = new("FILE") { Description = AnyRecording };
    private readonly Option<string> _classes = new("--classes")
    {
        Description = "Use the imagery after these cues, instead of the whole recording.",
        HelpName = "left=T1,right=T2",
    };
    private readonly Option<string> _band = Setting("--band", "LOW-HIGH", "4-30", "The frequencies, in Hz.");
    private readonly Option<double> _window = Setting("--window", "SECONDS", 2.0, "The length of a window.");
    private readonly Option<int> _splines = Setting(
        "--splines",
        "N",
        15,
        "More follow narrower peaks, and more of the noise."
    );
    private readonly Option<int> _components = Setting("--components", "N", 2, "The scores of each window.");
    private readonly Option<bool> _hann = new("--hann") { Description = "Taper each window." };

    public SpectraCommand()
        : base(
            "spectra",
            "Sum up each window's spectrum in a few scores, by functional PCA and probes.",
            "bci spectra run1.edf --classes left=T1,right=T2 --report spectra.html",
            "C3, Cz and C4, or the first three"
        )
    {
        Add(_file);
        AddAll(_classes, _band, _window, _splines, _components, _hann);
    }

    public override ExitStatus Run(Invocation call)
    {
        string? report = Report(call);
        (double low, double high) = OptionText.Range(call.Get(_band)!, "--band", "4-30");
        ClassCue[]? classes = call.Get(_classes) is { } text ? ClassOptions.Parse(text) : null;
        using IRecording source = Reading.Open(call, call.Get(_file));
        LoadedRecording recording = LoadedRecording.Read(source, call.Stop);
        int[] channels = recording.Locate(Channels(call)),
            motor =
            [.. channels.Where(c => ChannelNames.Key(recording.Signal.Channels[c].Name) is "C3" or "CZ" or "C4")];
        channels =
            Channels(call) is not null ? channels
            : motor.Length > 0 ? motor
            : [.. channels.Take(3)];
        (int Start, int Label)[] windows = ChannelSpectra.Windows(recording, channels, classes, call.Get(_window));
        var options = new SpectralOptions(low, high, call.Get(_splines), call.Get(_components), call.Get(_hann));
        ChannelSpectra[] results =
        [
            .. channels.Select(channel =>
            {
                call.Stop.ThrowIfCancellationRequested();
                return ChannelSpectra.Of(recording, channel, windows, call.Get(_window), options);
            }),
        ];

        string[] groups = classes is null ? ["all"] : [.. classes.Select(c => c.Name)];
        (double Seconds, int Label)[] timed =
        [
            .. windows.Select(window => (window.Start / recording.RateHz, window.Label)),
        ];
        Invocation.Warn(source.Warnings);
        if (report is not null)
        {
            results
                .Aggregate(
                    new HtmlReport("Spectral FPCA", Path.GetFileName(source.Name)).Warnings(source.Warnings),
                    (page, result) => Draw(page, result, groups, timed)
                )
                .Save(report);
        }

        call.Print(
            new JsonObject
            {
                ["windows"] = timed.ToJson(window => new JsonObject
                {
                    ["seconds"] = window.Seconds,
                    ["class"] = classes?[window.Label].Name,
                }),
                ["frequencies"] = Numbers(results[0].Fpca.FrequenciesHz),
                ["channels"] = results.ToJson(result => new JsonObject
                {
                    ["name"] = result.Channel,
                    ["varianceShares"] = Numbers(result.Fpca.VarianceShares),
                    ["eigenfunctions"] = result.Fpca.Eigenfunctions.ToJson(Numbers),
                    ["scores"] = result.Scores.ToJson(Numbers),
                    ["probe"] = Numbers(result.Probe),
                    ["deviationProbe"] = Numbers(result.DeviationProbe),
                }),
                ["warnings"] = source.Warnings.ToJson(),
            },
            string.Join(
                '\n',
                [
                    $"{windows.Length} windows of {call.Get(_window)} s, {low} to {high} Hz.",
                    .. results.Select(Describe),
                    $"{Wrote(report)} --json gives every score.",
                ]
            )
        );
        return ExitStatus.Done;
    }

    private static JsonArray Numbers(IEnumerable<double> values) => values.ToJson(value => JsonValues.Number(value));

    private static string Describe(ChannelSpectra result) =>
        $"{result.Channel, -10} "
        + string.Join(
            "; ",
            result.Fpca.Eigenfunctions.Select(
                (curve, k) =>
                    $"score {k + 1} holds {result.Fpca.VarianceShares[k]:0%}, most at {result.Fpca.FrequenciesHz[Array.IndexOf(curve, curve.MaxBy(Math.Abs))]:0.#} Hz"
            )
        );

    private static HtmlReport Draw(
        HtmlReport page,
        ChannelSpectra result,
        string[] groups,
        (double Seconds, int Label)[] windows
    )
    {
        double[] hz = [.. result.Fpca.FrequenciesHz];
        Chart Dots(string title, string xLabel, string yLabel, Func<int, double> x, Func<int, double> y) =>
            new Sketch(
                title,
                xLabel,
                yLabel,
                [
                    .. groups.Select(
                        (name, label) =>
                            Enumerable.Range(0, windows.Length).Where(w => windows[w].Label == label).ToArray()
                                is var own
                                ? (name, own.Select(x).ToArray(), own.Select(y).ToArray())
                                : default
                    ),
                ],
                Dots: true
            )
                .ToChart()
                .Half();
        return page.Heading(result.Channel)
            .Gallery([
                (
                    Charts
                        .Lines(
                            "Mean smoothed spectrum",
                            "Hz",
                            "µV²",
                            result.Groups.Select((group, g) => new Series(groups[g], hz, group.Mean))
                        )
                        .Half(),
                    "The periodogram, smoothed by splines."
                ),
                (
                    Charts
                        .Lines(
                            "Eigenfunctions",
                            "Hz",
                            "",
                            result.Fpca.Eigenfunctions.Select(
                                (curve, k) => new Series($"{k + 1}: {result.Fpca.VarianceShares[k]:0%}", hz, curve)
                            )
                        )
                        .Half(),
                    "What each score weighs, and its share of the variance."
                ),
                (
                    result.Scores[0].Length > 1
                        ? Dots("Scores", "Score 1", "Score 2", w => result.Scores[w][0], w => result.Scores[w][1])
                        : Dots("Scores", "Seconds", "Score 1", w => windows[w].Seconds, w => result.Scores[w][0]),
                    "One dot a window."
                ),
                (
                    Dots("Probe", "Seconds", "Probe", w => windows[w].Seconds, w => result.Probe[w]),
                    groups.Length > 1
                        ? "Weighted by these windows' own class means: not held out."
                        : "Weighted by the mean spectrum."
                ),
            ]);
    }
}
