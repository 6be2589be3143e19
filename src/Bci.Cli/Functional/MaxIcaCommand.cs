using System.CommandLine;
using System.Text.Json.Nodes;
using Bci.Calibration.Functional;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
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
        string[] names = recording.NamesOf(channels);
        double[][] signal = Cut(call, recording, channels);
        MaxIcaOptions options = ReadOptions(call, signal);
        var pieces = Fit(call, "Fitting", context => MaxIca.Fit(signal, recording.RateHz, options, context));

        string[] warnings = [.. source.Warnings, .. Doubts(pieces)];
        Invocation.Warn(warnings);
        if (report is not null)
        {
            new MaxIcaReport(signal, names, SecondsAt).Build(source.Name, pieces, warnings).Save(report);
        }

        var json = new JsonObject
        {
            ["channels"] = names.ToJson(),
            ["pieces"] = pieces.ToJson(piece => ToJson(piece, SecondsAt(piece.FirstSample))),
            ["warnings"] = warnings.ToJson(),
        };
        call.Print(json, pieces.SelectMany(piece => Lines(piece, SecondsAt(piece.FirstSample))).Append(Wrote(report)));
        return ExitStatus.Done;

        double SecondsAt(int sample) => call.Get(_start) + (sample / recording.RateHz);
    }

    /// <returns>[channel][sample]. The model has one offset for all channels, so each loses its own mean.</returns>
    private double[][] Cut(Invocation call, LoadedRecording recording, int[] channels)
    {
        double startSeconds = call.Get(_start);
        int start = recording.SamplesIn(startSeconds);
        long wanted = (long)call.Get(_pieces) * call.Get(_pieceSamples);
        int length = (int)Math.Min(wanted, recording.Length - start);
        if (!(startSeconds >= 0) || call.Get(_pieces) < 1 || length < 1)
        {
            throw new BadInputException(
                "There is nothing to fit. Ask for at least 1 piece of 32 samples, "
                    + $"with --start from 0 to {recording.Length / recording.RateHz:F1} s."
            );
        }

        if (recording.Epoch(start, length, channels) is not { } epoch)
        {
            throw new BadInputException(
                $"The {length / recording.RateHz:F1} s from {startSeconds} s on hold a gap or a missing value, "
                    + "and MaxICA needs every value finite. Choose another --start, or fewer --pieces or --channels."
            );
        }

        return epoch.Transpose().Centred().ToColumnArrays();
    }

    private MaxIcaOptions ReadOptions(Invocation call, double[][] signal)
    {
        int sines = call.Get(_sines);
        string? band = call.Get(_band);
        return new MaxIcaOptions(
            call.Get(_components),
            sines,
            Enum.Parse<MaxIcaOptimiser>(call.Get(_optimiser)!, ignoreCase: true),
            call.Get(_generations),
            call.Get(_restarts),
            call.Get(_timeLimit),
            call.Get(_pieceSamples),
            band is null ? null : MaxIca.RangesFor(signal, sines, OptionText.Range(band, "--band", "0-30"))
        );
    }

    private static IEnumerable<string> Doubts(IReadOnlyList<MaxIcaPiece> pieces)
    {
        int timedOut = pieces.Count(piece => piece.TimedOut);
        if (timedOut > 0)
        {
            yield return $"The time limit ended {timedOut} of {pieces.Count} fits, so another run may differ. "
                + "Raise --time-limit, or use fewer --channels.";
        }

        if (pieces.Average(piece => piece.Explained) < 0.5)
        {
            yield return "The fit explains less than half of the variance, so its components say little. "
                + "Scalp EEG adds up; 'bci ica' suits it better.";
        }
    }

    private static IEnumerable<string> Lines(MaxIcaPiece piece, double startSeconds)
    {
        yield return $"From {startSeconds:F2} s: explains {piece.Explained:0%} of the variance, "
            + $"RMS error {piece.RmsError:G3} µV, fitted in {piece.Seconds:F1} s";
        foreach ((int k, MaxIcaComponent component) in piece.Components.Index())
        {
            yield return $"  {k + 1}: {MaxIcaReport.Describe(component)}";
        }
    }

    private static JsonObject ToJson(MaxIcaPiece piece, double startSeconds) =>
        new()
        {
            ["start"] = startSeconds,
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
}
