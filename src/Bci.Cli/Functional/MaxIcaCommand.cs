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

internal sealed class MaxIcaCommand : AnalysisCommand
{
    private readonly Argument<string> _file = new("FILE") { Description = AnyRecording };
    private readonly Option<string> _optimiser = Choice(
        "--optimiser",
        "The paper's genetic algorithm, the classical one, or simulated annealing.",
        "erd",
        "classical",
        "annealing"
    );
    private readonly Option<int?> _components = new("--components")
    {
        Description = "Default: those with 90% of the variance in PCA, from 2 to 5.",
        HelpName = "N",
    };
    private readonly Option<int> _sines = Setting("--sines", "N", 5, "In each component.");
    private readonly Option<string> _band = new("--band")
    {
        Description = "The frequencies to search, in Hz. Default: 0-30.",
        HelpName = "LOW-HIGH",
    };
    private readonly Option<double> _start = Setting("--start", "SECONDS", 0.0, "Where the first piece begins.");
    private readonly Option<int> _pieces = Setting("--pieces", "N", 4, "The most pieces to fit, each on its own.");
    private readonly Option<int> _pieceSamples = Setting("--piece-samples", "N", 500, "The length of a piece.");
    private readonly Option<int> _generations = Setting("--generations", "N", 500, "Of 60 members each.");
    private readonly Option<int> _restarts = Setting(
        "--restarts",
        "N",
        8,
        "They run in parallel, and the best is kept."
    );
    private readonly Option<double> _timeLimit = Setting("--time-limit", "SECONDS", 4.0, "For each piece.");

    public MaxIcaCommand()
        : base(
            "maxica",
            "Split short pieces into rhythms of which the strongest wins at each moment.",
            "bci maxica run1.edf --channels C3,Cz,C4 --start 10 --report maxica.html"
        )
    {
        Add(_file);
        AddAll(
            _optimiser,
            _components,
            _sines,
            _band,
            _start,
            _pieces,
            _pieceSamples,
            _generations,
            _restarts,
            _timeLimit,
            Seed
        );
    }

    public override ExitStatus Run(Invocation call)
    {
        string? report = Report(call);
        using IRecording source = Reading.Open(call, call.Get(_file));
        LoadedRecording recording = LoadedRecording.Read(source, call.Stop);
        int[] channels = recording.Locate(Channels(call));
        double[][] signal = Cut(call, recording, channels);
        var options = new MaxIcaOptions(
            call.Get(_components),
            call.Get(_sines),
            Enum.Parse<MaxIcaOptimiser>(call.Get(_optimiser)!, ignoreCase: true),
            call.Get(_generations),
            call.Get(_restarts),
            call.Get(_timeLimit),
            call.Get(_pieceSamples),
            call.Get(_band) is { } band
                ? MaxIca.RangesFor(signal, call.Get(_sines), OptionText.Range(band, "--band", "0-30"))
                : null
        );
        IReadOnlyList<MaxIcaPiece> pieces;
        using (var progress = new ProgressBar("Fitting"))
        {
            pieces = MaxIca.Fit(signal, recording.RateHz, options, Context(call, progress));
        }

        string?[] doubts =
        [
            pieces.Count(piece => piece.TimedOut) is > 0 and var cut
                ? $"The time limit ended {cut} of {pieces.Count} fits, so another run may differ. Raise --time-limit, or use fewer --channels."
                : null,
            pieces.Average(piece => piece.Explained) < 0.5
                ? "The fit explains less than half of the variance, so its components say little. Scalp EEG adds up; 'bci ica' suits it better."
                : null,
        ];
        string[] warnings = [.. source.Warnings, .. doubts.OfType<string>()],
            names = recording.NamesOf(channels);
        double Seconds(int sample) => call.Get(_start) + (sample / recording.RateHz);
        Invocation.Warn(warnings);
        if (report is not null)
        {
            pieces
                .Aggregate(new HtmlReport("MaxICA", Path.GetFileName(source.Name)).Warnings(warnings), (page, piece) =>
                    Draw(page, piece, signal, names, Seconds)
                )
                .Save(report);
        }

        call.Print(
            new JsonObject
            {
                ["channels"] = names.ToJson(),
                ["pieces"] = pieces.ToJson(piece => ToJson(piece, Seconds(piece.FirstSample))),
                ["warnings"] = warnings.ToJson(),
            },
            string.Join(
                '\n',
                [
                    .. pieces.SelectMany(piece =>
                        piece
                            .Components.Select((component, k) => $"  {k + 1}: {Describe(component)}")
                            .Prepend(
                                $"From {Seconds(piece.FirstSample):F2} s: explains {piece.Explained:0%} of the variance, RMS error {piece.RmsError:G3} µV, fitted in {piece.Seconds:F1} s"
                            )
                    ),
                    Wrote(report),
                ]
            )
        );
        return ExitStatus.Done;
    }

    private static string Describe(MaxIcaComponent component) =>
        $"wins {component.WinningShare:0%}, at {string.Join(", ", component.FrequenciesHz.Select(hz => $"{hz:F1}"))} Hz";

    private static JsonObject ToJson(MaxIcaPiece piece, double start) =>
        new()
        {
            ["start"] = start,
            ["explained"] = JsonValues.Number(piece.Explained),
            ["rmsError"] = JsonValues.Number(piece.RmsError),
            ["seconds"] = piece.Seconds,
            ["timedOut"] = piece.TimedOut,
            ["components"] = piece.Components.ToJson(component => new JsonObject
            {
                ["frequencies"] = component.FrequenciesHz.ToJson(hz => hz),
                ["winningShare"] = component.WinningShare,
                ["weights"] = component.Weights.ToJson(weight => weight),
            }),
        };

    private static HtmlReport Draw(
        HtmlReport page,
        MaxIcaPiece piece,
        double[][] signal,
        string[] names,
        Func<int, double> seconds
    )
    {
        int length = piece.Fitted[0].Length,
            strongest = Enumerable
                .Range(0, names.Length)
                .MaxBy(c => signal[c].Skip(piece.FirstSample).Take(length).Sum(value => value * value));
        double[] time = [.. Enumerable.Range(piece.FirstSample, length).Select(seconds)];
        return page.Heading($"From {time[0]:F2} s")
            .Figure(
                Charts.Lines(
                    names[strongest],
                    "Seconds",
                    "µV",
                    new Series("data", time, signal[strongest][piece.FirstSample..][..length]),
                    new Series("fit", time, piece.Fitted[strongest])
                ) with
                {
                    Height = 280,
                },
                $"The strongest channel. Over all channels the fit explains {piece.Explained:0%} of the variance, in sample."
            )
            .Gallery([
                .. piece.Components.Select(
                    (component, k) =>
                        (
                            Charts
                                .Lines($"Component {k + 1}", "Seconds", "", new Series("", time, [.. component.Course]))
                                .Half() with
                            {
                                Height = 200,
                            },
                            Describe(component)
                        )
                ),
                (
                    Charts
                        .Lines(
                            "Loss",
                            "Generation",
                            "",
                            new Series("", [.. piece.History.Select((_, i) => i + 1.0)], [.. piece.History])
                        )
                        .Half() with
                    {
                        Height = 200,
                    },
                    "Of the best restart."
                ),
            ]);
    }

    // The model has one offset for all channels, so each loses its own mean.
    private double[][] Cut(Invocation call, LoadedRecording recording, int[] channels)
    {
        int start = recording.SamplesIn(call.Get(_start)),
            length = (int)Math.Min((long)call.Get(_pieces) * call.Get(_pieceSamples), recording.Length - start);
        if (!(call.Get(_start) >= 0) || call.Get(_pieces) < 1 || length < 1)
        {
            throw new BadInputException(
                $"There is nothing to fit. Ask for at least 1 piece of 32 samples, with --start from 0 to {recording.Length / recording.RateHz:F1} s."
            );
        }

        return recording.Epoch(start, length, channels)?.Transpose().Centred().ToColumnArrays()
            ?? throw new BadInputException(
                $"The {length / recording.RateHz:F1} s from {call.Get(_start)} s on hold a gap or a missing value, and MaxICA needs every value finite. Choose another --start, or fewer --pieces or --channels."
            );
    }
}
