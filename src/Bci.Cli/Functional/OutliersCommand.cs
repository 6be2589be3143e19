using System.CommandLine;
using System.Text.Json.Nodes;
using Bci.Calibration.Functional;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Reports.Drawing;
using Bci.Reports.Functional;
using Bci.Sessions.Results;

namespace Bci.Cli.Functional;

internal sealed class OutliersCommand : AnalysisCommand
{
    private const int DrawnChannels = 16;

    private readonly Argument<string> _file = new("FILE") { Description = AnyRecording };
    private readonly Option<string> _method = Choice(
        "--method",
        "How the shared subspace is found. The last two are not robust.",
        "kendall",
        "robpca",
        "ffobi",
        "pfica"
    );
    private readonly Option<string> _classes = new("--classes")
    {
        Description = "The cues that start the trials; without them the recording is cut into pieces.",
        HelpName = "left=T1,right=T2",
    };
    private readonly Option<double> _trial = Setting("--trial", "SECONDS", 4.0, "The length of a trial.");
    private readonly Option<int?> _components = new("--components")
    {
        Description = "The waveforms that the channels share. Default: one for 8 channels, 6 at most.",
        HelpName = "N",
    };
    private readonly Option<double> _cleanShare = Setting(
        "--clean-share",
        "SHARE",
        0.75,
        "robpca: the share of the curves that it trusts, from 0.5 to 1."
    );

    public OutliersCommand()
        : base(
            "outliers",
            "Flag the channels and trials that are unlike the rest, by robust functional ICA.",
            "bci outliers run1.edf --classes left=T1,right=T2 --report outliers.html"
        )
    {
        Add(_file);
        AddAll(_method, _classes, _trial, _components, _cleanShare, Seed);
    }

    public override ExitStatus Run(Invocation call)
    {
        string? report = Report(call);
        var options = new OutlierOptions(
            Enum.Parse<SubspaceMethod>(call.Get(_method)!, ignoreCase: true),
            call.Get(_classes) is { } text ? ClassOptions.Parse(text) : null,
            Channels(call),
            call.Get(_components),
            call.Get(_trial),
            call.Get(_cleanShare)
        );
        using IRecording recording = Reading.Open(call, call.Get(_file));
        OutlierResult result;
        using (var progress = new ProgressBar("Comparing"))
        {
            result = Outliers.Find(recording, options, Context(call, progress));
        }

        Invocation.Warn(result.Warnings);
        if (report is not null)
        {
            Draw($"{Path.GetFileName(recording.Name)}, by {call.Get(_method)}", result).Save(report);
        }

        call.Print(
            new JsonObject
            {
                ["channels"] = result.Channels.ToJson(c => new JsonObject
                {
                    ["name"] = c.Name,
                    ["flagged"] = c.Flagged,
                    ["dead"] = c.Dead,
                    ["outlyingness"] = JsonValues.Number(c.Outlyingness),
                    ["share"] = JsonValues.Number(c.Share),
                }),
                ["trials"] = result.Trials.ToJson(t => new JsonObject
                {
                    ["number"] = t.Number,
                    ["seconds"] = t.Seconds,
                    ["class"] = t.Label,
                    ["flagged"] = t.Flagged,
                    ["outlyingness"] = JsonValues.Number(t.Outlyingness),
                }),
                ["warnings"] = result.Warnings.ToJson(),
            },
            string.Join('\n', [.. Lines(result), Wrote(report)])
        );
        return ExitStatus.Done;
    }

    private static IEnumerable<string> Lines(OutlierResult result) =>
        [
            $"Channels   {result.Channels.Count(c => c.Flagged)} of {result.Channels.Count} flagged",
            .. result
                .Channels.Where(c => c.Flagged)
                .Select(c =>
                    $"  {c.Name, -10} {(c.Dead ? "flat or missing" : $"{c.Outlyingness:F1} times the cutoff; outlying {c.Share:0%} of the time")}"
                ),
            $"Trials     {result.Trials.Count(t => t.Flagged)} of {result.Trials.Count} flagged",
            .. result
                .Trials.Where(t => t.Flagged)
                .Select(t =>
                    $"  {$"{t.Number} {t.Label}", -10} at {t.Seconds:F1} s, {(double.IsFinite(t.Outlyingness) ? $"{t.Outlyingness:F1} times the cutoff" : "cut by a gap, an end or a missing value")}"
                ),
            .. result.Channels.Any(c => c.Flagged)
                ? [$"The rest   {ChannelsOption(result.Channels.Where(c => !c.Flagged).Select(c => c.Name))}"]
                : Array.Empty<string>(),
        ];

    private static HtmlReport Draw(string subtitle, OutlierResult result)
    {
        HtmlReport page = new HtmlReport("Outlying channels and trials", subtitle)
            .Facts(
                (
                    "Channels flagged",
                    string.Join(", ", result.Channels.Where(c => c.Flagged).Select(c => c.Name).DefaultIfEmpty("none"))
                ),
                ("Trials flagged", $"{result.Trials.Count(t => t.Flagged)} of {result.Trials.Count}")
            )
            .Warnings(result.Warnings);
        ChannelOutlier[] live = [.. result.Channels.Where(c => !c.Dead)];
        if (result.BySecond.Length > 0)
        {
            Chart bars = Charts.Bars(
                "The most outlying channels",
                "Median distance over the cutoff",
                [
                    .. live.OrderByDescending(c => c.Outlyingness)
                        .Take(DrawnChannels)
                        .Select(c => (c.Name, c.Outlyingness)),
                ]
            );
            bars.Plot.Add.VerticalLine(1, 1.2f, Charts.Colour(6), ScottPlot.LinePattern.Dashed);
            bars.Plot.Axes.SetLimitsX(0, 1.1 * Math.Max(1, live.Max(c => c.Outlyingness)));
            page.Heading("Channels")
                .Figure(
                    bars,
                    "A channel beyond the dashed line is flagged. Eyes and jaw make sound channels at the forehead and temples outlying too."
                );
            string[] names = [.. live.Select(c => c.Name)];
            page.Gallery(
                ScalpMap.CanDraw(names)
                    ?
                    [
                        (
                            ScalpMap.Draw("Time spent outlying", names, [.. live.Select(c => c.Share)], 1),
                            "Darkest at 100%."
                        ),
                    ]
                    : []
            );
        }

        TrialOutlier[] whole = [.. result.Trials.Where(t => t.Curve.Length > 0)];
        if (whole.Length > 0)
        {
            (string, double[], double[]) Dots(string name, bool flagged) =>
                (
                    name,
                    [.. whole.Where(t => t.Flagged == flagged).Select(t => t.Seconds)],
                    [.. whole.Where(t => t.Flagged == flagged).Select(t => t.Outlyingness)]
                );
            double[] seconds = [.. whole[0].Curve.Select((_, point) => (point + 0.5) / Outliers.PointsPerSecond)];
            Chart curves = Charts.Lines("Each trial's amplitude", "Seconds into the trial", "µV");
            foreach (TrialOutlier trial in whole.OrderBy(t => t.Outlyingness).TakeLast(200))
            {
                curves.Plot.Add.ScatterLine(
                    seconds,
                    Array.ConvertAll(trial.Curve, Math.Exp),
                    trial.Flagged ? Charts.Colour(1) : Charts.Colour(0).WithAlpha(0.3)
                );
            }

            curves.Plot.Axes.AutoScale();
            page.Heading("Trials")
                .Figure(
                    new Sketch(
                        "Distance of each trial",
                        "Seconds",
                        "Distance over the cutoff",
                        [Dots("sound", false), Dots("flagged", true)],
                        Dots: true
                    )
                        .ToChart()
                        .WithLevel(1)
                )
                .Figure(curves, "The root mean square of the sound channels above 1 Hz. Flagged trials are orange.");
        }

        return page;
    }
}
