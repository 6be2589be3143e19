using Bci.Calibration;
using Bci.Calibration.Diagnostics;
using Bci.Calibration.Training;
using Bci.Calibration.Validation;
using Bci.Core;
using Bci.Core.Features;
using Bci.Core.Scoring;
using Bci.Formats.Text;
using Bci.Reports.Drawing;
using Bci.Sessions.Results;
using ScottPlot;

namespace Bci.Reports;

/// <summary>The page that answers "can this person use it, and why".</summary>
internal sealed class CalibrationReport
{
    private const double ReliableAccuracy = 0.7;

    private readonly CalibrationResult _result;
    private readonly CalibrationSummary _verdict;
    private readonly TrainingSet _cap;
    private readonly ModelPatterns _patterns;
    private readonly string[] _classes;

    /// <param name="recordings">Opened anew: the maps show the whole cap, not only the model's channels.</param>
    public CalibrationReport(CalibrationResult result, IReadOnlyList<IRecording> recordings, CancellationToken stop)
    {
        _result = result;
        _verdict = result.Description.Calibration!;
        _classes = [.. result.Description.Classes.Select(cue => cue.Name)];
        List<string> warnings = [.. result.Warnings];
        _cap = result.Data;
        if (recordings.Count > 0)
        {
            CalibrationOptions ownTrialsOnly = result.Options with { Pool = [], From = default };
            _cap = TrainingSetReader.Read(recordings, ownTrialsOnly, all => all, warnings, stop);
        }

        _patterns = new ModelPatterns(_cap, result.CrossValidation);
        if (_verdict.Usable && _patterns.Warning() is { } notBrain)
        {
            warnings.Add(notBrain);
        }

        Warnings = [.. warnings.Distinct()];
    }

    /// <summary>The calibration's, and those that the rest of the cap adds.</summary>
    public IReadOnlyList<string> Warnings { get; }

    public HtmlReport Build(FitContext context)
    {
        Scorecard scores = _result.Options.LiveScores ?? _result.CrossValidation;
        (double low, double high) = Chance.Interval(scores.Accuracy, scores.Trials.Count);
        string title = ControlSection.Title(_result);
        string task = string.Join(" against ", _classes);
        string recordings = Phrases.Some(_verdict.Recordings);
        var page = new HtmlReport(title, $"{task}, with {_result.Description.Pipeline}, on {recordings}");
        page.Facts(
            ("Accuracy", $"{scores.Accuracy:0%}"),
            ("95% interval", $"{low:0%} to {high:0%}"),
            ("Guessing can reach", $"{_verdict.Chance:0%}"),
            ("Kappa", $"{scores.Kappa:F2}"),
            ("Trials", $"{scores.Trials.Count}")
        );
        page.Paragraph(
            $"{ScoreText.Verdict(_verdict)} "
                + "Every figure here comes from trials that the model which scored them had not seen."
        );
        page.Paragraph($"To use today: {ControlText.Recommendation(_result)} {ControlText.Instruction(_result)}");
        page.Warnings(Warnings);
        if (!_verdict.Usable || scores.Accuracy < ReliableAccuracy)
        {
            AddAdvice(page);
        }

        ControlSection.Add(page, _result);
        page.Figure(ConfusionMatrix(scores));
        AddCurves(page, context);
        RhythmSection.Add(page, _cap, _patterns, _classes);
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
                        "Ask for the feeling of the movement, such as squeezing a ball again and again, "
                            + "not for a picture of it. Let the person make the real movement first.",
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
                        "Some people have no usable rhythm at first. "
                            + "Feedback runs over several days often bring one out.",
                    ],
                ]
            );

    private Chart ConfusionMatrix(Scorecard scores)
    {
        double[,] counts = new double[_classes.Length, _classes.Length];
        for (int cued = 0; cued < _classes.Length; cued++)
        {
            for (int read = 0; read < _classes.Length; read++)
            {
                counts[cued, read] = scores.Confusion(cued, read);
            }
        }

        string[] rows = [.. _classes.Select(name => $"cued {name}")];
        string[] columns = [.. _classes.Select(name => $"read as {name}")];
        return HeatMaps.Table("Confusion matrix", rows, columns, counts, "Trials", format: "0");
    }

    private void AddCurves(HtmlReport page, FitContext context)
    {
        Chart overTime = Curve("Accuracy against time", "Seconds after the cue", AccuracyCurves.OverTime(_result));
        Chart overTrials = Curve(
            "Accuracy against trial count",
            "Trials trained on",
            AccuracyCurves.OverTrialCount(_result, context)
        );
        page.Heading("When it works, and whether more trials would help");
        page.Gallery(
            (overTime, "Single decisions, with the 95% interval. The dashed line is guessing."),
            (overTrials, "If it still rises at the right, record another run.")
        );
    }

    private Chart Curve(string title, string xLabel, (double X, double Accuracy)[] points)
    {
        double[] x = [.. points.Select(point => point.X)];
        double[] accuracies = [.. points.Select(point => point.Accuracy)];
        (double Low, double High)[] intervals =
        [
            .. accuracies.Select(value => Chance.Interval(value, _verdict.Trials)),
        ];
        double[] lower = [.. intervals.Select(interval => interval.Low)];
        double[] upper = [.. intervals.Select(interval => interval.High)];
        Chart chart = Charts.Lines(title, xLabel, "Accuracy", new Series("", x, accuracies, lower, upper));
        chart.Plot.Add.HorizontalLine(1.0 / _classes.Length, 1, Colors.Gray, LinePattern.Dashed);
        chart.Plot.Axes.SetLimitsY(0, 1.02);
        return chart with { Width = 480, Height = 300 };
    }

    private void AddPatterns(HtmlReport page)
    {
        double limit = _patterns.Decibels.SelectMany(values => values).Max(Math.Abs);
        page.Heading("What the model listens to");
        page.Paragraph(
            "How power changes when a class's score rises: "
                + $"blue falls, red rises, and full colour is {limit:F1} dB. "
                + "Imagery shows over the motor strip in the first two bands. "
                + "A pattern at the forehead comes from the eyes; one at the temples or above 32 Hz comes from muscles."
        );
        if (_classes.Length == 2)
        {
            page.Subheading($"Towards {_classes[0]}, and the reverse towards {_classes[1]}");
            page.Gallery(PatternMaps(label: 0, limit));
            return;
        }

        foreach ((int label, string name) in _classes.Index())
        {
            page.Subheading($"Towards {name}");
            page.Gallery(PatternMaps(label, limit));
        }
    }

    private IEnumerable<(Chart, string)> PatternMaps(int label, double limit)
    {
        IEnumerable<double[]> byBand = _patterns.Decibels[label].Chunk(_cap.Channels.Count);
        foreach ((Band band, double[] values) in ModelPatterns.Bands.Zip(byBand))
        {
            yield return (ScalpMap.Draw($"{band.LowHz} to {band.HighHz} Hz", _cap.Channels, values, limit), "");
        }
    }

    private void AddRejected(HtmlReport page)
    {
        string[] dropped = [.. Warnings.Where(warning => warning.StartsWith("Channel ", StringComparison.Ordinal))];
        string droppedText = dropped.Length == 0 ? "No channel was flat or noisy." : string.Join(' ', dropped);
        int voidTrials = _result.Data.Runs.Sum(run => run.Schedule.VoidTrials);
        page.Heading("Trials and channels that were left out");
        page.Paragraph($"The model uses {string.Join(", ", _result.Description.Channels)}. {droppedText}");
        page.Paragraph(
            $"Trials cut by a gap or by the end of a recording: {voidTrials}. "
                + $"Trials spoiled by artifacts, which are scored but not learned from: {_result.SpoiledTrials.Count}."
        );
        if (_result.SpoiledTrials.Count > 0)
        {
            page.Table(["Recording", "Cue at", "Class"], SpoiledRows());
        }
    }

    private IEnumerable<string[]> SpoiledRows()
    {
        foreach (var spoiled in _result.SpoiledTrials)
        {
            Run run = _result.Data.Runs[spoiled.Run];
            double seconds = spoiled.Trial.Sample / run.Schedule.SampleRateHz;
            yield return [Path.GetFileName(run.Name), $"{seconds:F1} s", _classes[spoiled.Trial.Label]];
        }
    }
}
