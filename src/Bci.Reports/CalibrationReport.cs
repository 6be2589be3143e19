using Bci.Calibration;
using Bci.Calibration.Diagnostics;
using Bci.Calibration.Training;
using Bci.Calibration.Validation;
using Bci.Core;
using Bci.Core.Features;
using Bci.Core.Scoring;
using Bci.Core.Signals;
using Bci.Reports.Drawing;
using Bci.Sessions.Results;
using ScottPlot;

namespace Bci.Reports;

/// <summary>The page that answers "can this person use it, and why".</summary>
internal sealed class CalibrationReport
{
    private const double FirstSeconds = -1,
        LastSeconds = 4,
        StepSeconds = 0.125;
    private static readonly Band[] Spectrum =
    [
        .. Enumerable.Range(2, 18).Select(bin => new Band((2 * bin) - 1, (2 * bin) + 1)),
    ];

    private readonly CalibrationResult _result;
    private readonly CalibrationSummary _verdict;
    private readonly TrainingSet _cap;
    private readonly ModelPatterns _patterns;
    private readonly string[] _classes;

    /// <param name="recordings">Opened anew, because the maps show the whole cap and not only the model's channels.</param>
    public CalibrationReport(CalibrationResult result, IReadOnlyList<IRecording> recordings, CancellationToken stop)
    {
        (_result, _verdict, _classes) = (
            result,
            result.Description.Calibration!,
            [.. result.Description.Classes.Select(c => c.Name)]
        );
        List<string> warnings = [.. result.Warnings];
        _cap =
            recordings.Count == 0
                ? result.Data
                : TrainingSetReader.Read(
                    recordings,
                    result.Options with
                    {
                        Pool = [],
                        From = default,
                    },
                    all => all,
                    warnings,
                    stop
                );
        _patterns = new ModelPatterns(_cap, result.CrossValidation);
        Warnings =
        [
            .. warnings.Concat(_verdict.Usable && _patterns.Warning() is { } notBrain ? [notBrain] : []).Distinct(),
        ];
    }

    /// <summary>The calibration's, and those that the rest of the cap adds.</summary>
    public IReadOnlyList<string> Warnings { get; }

    public HtmlReport Build(FitContext context)
    {
        Scorecard scores = _result.CrossValidation;
        (double low, double high) = Chance.Interval(scores.Accuracy, scores.Trials.Count);
        var page = new HtmlReport(
            _verdict.Usable ? "This model is usable" : "This model is not usable yet",
            $"{string.Join(" against ", _classes)}, with {_result.Description.Pipeline}, on {Formats.Text.Phrases.Some(_verdict.Recordings)}"
        )
            .Facts(
                ("Accuracy", $"{scores.Accuracy:0%}"),
                ("95% interval", $"{low:0%} to {high:0%}"),
                ("Guessing can reach", $"{_verdict.Chance:0%}"),
                ("Kappa", $"{scores.Kappa:F2}"),
                ("Trials", $"{scores.Trials.Count}")
            )
            .Paragraph(
                $"{ScoreText.Verdict(_verdict)} Every figure here comes from trials that the model which scored them had not seen."
            )
            .Warnings(Warnings);
        if (!_verdict.Usable || scores.Accuracy < 0.7)
        {
            AddAdvice(page);
        }

        AddCommands(page, scores);
        AddCurves(page, context);
        AddRhythms(page);
        AddPatterns(page);
        AddRejected(page);
        return page;
    }

    private static void AddAdvice(HtmlReport page) =>
        page.Heading("What to try")
            .Table(
                ["If", "Then"],
                [
                    [
                        "Channels or many trials are listed as left out below",
                        "Run 'bci check', gel the electrodes around C3 and C4 again, and record again.",
                    ],
                    [
                        "The time-frequency maps show no blue band at 8 to 30 Hz",
                        "Ask for the feeling of the movement, such as squeezing a ball again and again, not for a picture of it. Let the person make the real movement first.",
                    ],
                    [
                        "Both classes weaken the same rhythms",
                        "Try one hand against the feet, which lie further apart in the brain.",
                    ],
                    [
                        "Accuracy is still rising with the number of trials",
                        "Record another run and calibrate on all runs together.",
                    ],
                    [
                        "The change begins before the cue or long after it",
                        "The markers are shifted or mean something else. Look at them with 'bci info'.",
                    ],
                    [
                        "None of this helps",
                        "Some people have no usable rhythm at first. Feedback runs over several days often bring one out.",
                    ],
                ]
            );

    private void AddCommands(HtmlReport page, Scorecard scores)
    {
        double[,] confusion = new double[_classes.Length, _classes.Length];
        for (int cell = 0; cell < confusion.Length; cell++)
        {
            confusion[cell / _classes.Length, cell % _classes.Length] = scores.Confusion(
                cell / _classes.Length,
                cell % _classes.Length
            );
        }

        page.Heading("Commands")
            .Facts(
                ("Right command", $"{scores.HitRate:0%}"),
                ("Wrong command", $"{scores.WrongCommandRate:0%}"),
                ("Time to command", scores.SecondsToDecision is { } seconds ? $"{seconds:F1} s" : "none"),
                (
                    "False at rest",
                    scores.FalseActivationsPerMinute is { } rate ? $"{rate:F1} a minute" : "not measured"
                ),
                ("Bits a minute", $"{scores.BitsPerMinute:F1}")
            )
            .Paragraph(
                $"A class becomes a command at a probability of {_result.Description.Decision.Threshold:F2}. In the other trials the decoder stayed quiet; a higher --false-activations gives more commands of both kinds."
            )
            .Figure(
                Charts.HeatMap(
                    "Confusion matrix",
                    [.. _classes.Select(name => $"cued {name}")],
                    [.. _classes.Select(name => $"read as {name}")],
                    confusion,
                    "Trials",
                    "0"
                )
            );
    }

    private void AddCurves(HtmlReport page, FitContext context) =>
        page.Heading("When it works, and whether more trials would help")
            .Gallery([
                (
                    Curve("Accuracy against time", "Seconds after the cue", AccuracyCurves.OverTime(_result)),
                    "Single decisions, with the 95% interval. The dashed line is guessing."
                ),
                (
                    Curve(
                        "Accuracy against trial count",
                        "Trials trained on",
                        AccuracyCurves.OverTrialCount(_result, context)
                    ),
                    "If it still rises at the right, record another run."
                ),
            ]);

    private Chart Curve(string title, string xLabel, (double X, double Accuracy)[] points)
    {
        (double Low, double High)[] bounds =
        [
            .. points.Select(point => Chance.Interval(point.Accuracy, _verdict.Trials)),
        ];
        var line = new Series(
            "",
            [.. points.Select(p => p.X)],
            [.. points.Select(p => p.Accuracy)],
            [.. bounds.Select(b => b.Low)],
            [.. bounds.Select(b => b.High)]
        );
        Chart chart = Charts.Lines(title, xLabel, "Accuracy", line);
        chart.Plot.Add.HorizontalLine(1.0 / _classes.Length, 1, Colors.Gray, LinePattern.Dashed);
        chart.Plot.Axes.SetLimitsY(0, 1.02);
        return chart with { Width = 480, Height = 300 };
    }

    private void AddRhythms(HtmlReport page)
    {
        int[] channels =
        [
            .. "C3 CZ C4"
                .Split(' ')
                .SelectMany(site =>
                    _cap.Channels.Index().Where(channel => ChannelNames.Key(channel.Item) == site).Take(1)
                )
                .Select(channel => channel.Index),
        ];
        channels =
            channels.Length >= 2
                ? channels
                :
                [
                    .. Enumerable
                        .Range(0, _cap.Channels.Count)
                        .OrderByDescending(channel => Math.Abs(_patterns.Decibels[0][channel]))
                        .Take(3),
                ];
        var power = new TrialPower(_cap, Spectrum, everyHop: true);
        double[][][] changes =
        [
            .. _classes.Select(
                (_, label) =>
                    Enumerable
                        .Range(0, (int)((LastSeconds - FirstSeconds) / StepSeconds))
                        .Select(step =>
                            power.Change(
                                label,
                                FirstSeconds + (step * StepSeconds),
                                FirstSeconds + ((step + 1) * StepSeconds)
                            )
                        )
                        .ToArray()
            ),
        ];
        page.Heading("What the rhythms do (ERD and ERS)")
            .Paragraph(
                "Power against the second before the cue. Imagining a hand should turn 8 to 30 Hz blue on the opposite side: C4 for the left hand, C3 for the right. Feet do so at Cz."
            );
        foreach ((int label, string name) in _classes.Index())
        {
            page.Gallery(
                channels.Select(channel =>
                    (TimeFrequency($"{name} at {_cap.Channels[channel]}", changes[label], channel), "")
                )
            );
        }
    }

    private Chart TimeFrequency(string title, double[][] changes, int channel)
    {
        const double LargestDecibels = 6;
        double[,] values = new double[Spectrum.Length, changes.Length];
        for (int cell = 0; cell < values.Length; cell++)
        {
            (int band, int step) = Math.DivRem(cell, changes.Length);
            values[band, step] = changes[step][(band * _cap.Channels.Count) + channel];
        }

        // One scale for all maps, so that they can be compared.
        Chart chart = Charts.HeatMap(
            title,
            "Seconds after the cue",
            "Hz",
            values,
            (FirstSeconds, LastSeconds),
            (Spectrum[0].LowHz, Spectrum[^1].HighHz),
            "dB",
            diverging: true
        );
        chart.Plot.GetPlottables<ScottPlot.Plottables.Heatmap>().First().ManualRange = new(
            -LargestDecibels,
            LargestDecibels
        );
        chart.Plot.Add.VerticalLine(0, 1, Colors.Black);
        return chart with { Width = 316, Height = 250 };
    }

    private void AddPatterns(HtmlReport page)
    {
        double limit = _patterns.Decibels.Max(values => values.Max(Math.Abs));
        page.Heading("What the model listens to")
            .Paragraph(
                $"How power changes when a class's score rises: blue falls, red rises, and full colour is {limit:F1} dB. Imagery shows over the motor strip in the first two bands. "
                    + "A pattern at the forehead comes from the eyes; one at the temples or above 32 Hz comes from muscles."
            );
        foreach ((int label, string name) in _classes.Index().Take(_classes.Length == 2 ? 1 : _classes.Length))
        {
            page.Subheading(
                    _classes.Length == 2 ? $"Towards {name}, and the reverse towards {_classes[1]}" : $"Towards {name}"
                )
                .Gallery(
                    ModelPatterns.Bands.Zip(_patterns.Decibels[label].Chunk(_cap.Channels.Count), (band, values) =>
                        (ScalpMap.Draw($"{band.LowHz} to {band.HighHz} Hz", _cap.Channels, values, limit), "")
                    )
                );
        }
    }

    private void AddRejected(HtmlReport page)
    {
        string[] dropped = [.. Warnings.Where(warning => warning.StartsWith("Channel ", StringComparison.Ordinal))];
        page.Heading("Trials and channels that were left out")
            .Paragraph(
                $"The model uses {string.Join(", ", _result.Description.Channels)}. {(dropped.Length == 0 ? "No channel was flat or noisy." : string.Join(' ', dropped))}"
            )
            .Paragraph(
                $"Trials cut by a gap or by the end of a recording: {_result.Data.Runs.Sum(run => run.Schedule.VoidTrials)}. Trials spoiled by artifacts, which are scored but not learned from: {_result.SpoiledTrials.Count}."
            );
        if (_result.SpoiledTrials.Count > 0)
        {
            page.Table(
                ["Recording", "Cue at", "Class"],
                _result
                    .SpoiledTrials.Select(trial => (Run: _result.Data.Runs[trial.Run], trial.Trial))
                    .Select(row =>
                        new[]
                        {
                            Path.GetFileName(row.Run.Name),
                            $"{row.Trial.Sample / row.Run.Schedule.SampleRateHz:F1} s",
                            _classes[row.Trial.Label],
                        }
                    )
            );
        }
    }
}
