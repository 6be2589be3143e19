using System.CommandLine;
using System.Diagnostics;
using System.Text.Json.Nodes;
using Bci.Calibration;
using Bci.Calibration.Functional;
using Bci.Calibration.Ica;
using Bci.Calibration.Storage;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Reports;
using Bci.Reports.Functional;
using Bci.Sessions.Results;

namespace Bci.Cli.Commands;

internal sealed class IcaCommand : BciCommand
{
    private const int ListedComponents = 12;

    private readonly Argument<string> _file = new("FILE")
    {
        Description = "A recording in any format that 'bci info' reads.",
    };
    private readonly Option<string> _method = new("--method")
    {
        Description = $"One of {string.Join(", ", IcaMethods.Names)}.",
        HelpName = "NAME",
        DefaultValueFactory = _ => "picard",
    };
    private readonly Option<string> _components = new("--components")
    {
        Description = "Keep this many principal components; by default the rank of the data. 'auto' counts them.",
        HelpName = "N|auto",
    };
    private readonly Option<string> _known = new("--known-source")
    {
        Description = "With --components auto: a channel that records one source, such as EOG. It adds a criterion.",
        HelpName = "NAME",
    };
    private readonly Option<int> _seed = new("--seed")
    {
        Description = "The seed of the random start.",
        HelpName = "N",
    };
    private readonly Option<string> _channels = new("--channels")
    {
        Description = "The channels to decompose, with commas between; by default all EEG.",
        HelpName = "NAMES",
    };
    private readonly Option<double?> _highPass = new("--high-pass")
    {
        Description = "Remove drift below this frequency first; 1 is usual for raw EEG.",
        HelpName = "HZ",
    };
    private readonly Option<string> _report = new("--report")
    {
        Description = "Draw each component's scalp map and spectrum on this page.",
        HelpName = "R.html",
    };
    private readonly RecordingOptions _reading;

    public IcaCommand()
        : base(
            "ica",
            "Separate a recording into independent components.",
            "bci ica run1.edf --method picard --high-pass 1 --report components.html"
        )
    {
        Add(_file);
        AddAll(_method, _components, _known, _seed, _channels, _highPass, _report);
        _reading = new RecordingOptions(this);
    }

    public override ExitStatus Run(Invocation call)
    {
        string method = call.Get(_method)!;
        string? report = call.Get(_report);
        IIcaMethod separator = IcaMethods.Find(method);
        OutputPaths.Require(report, ".html");
        using IRecording recording = _reading.Open(call, call.Get(_file));
        using var heapLimit = new HeapLimit();
        string[] channels = OptionText.Words(call.Get(_channels)) ?? [];
        IcaInput input = IcaInput.Read(recording, channels, call.Get(_highPass), call.Stop);
        int? asked = call.Get(_components) is { } number ? TrainingOptions.Components(number) : null;
        ComponentVote? vote = Vote(call, input);
        asked ??= vote?.Components;

        var clock = Stopwatch.StartNew();
        IcaResult result = ProgressBar.During("Separating", progress =>
            separator.Fit(input.Samples, input.Channels.Length, asked, Context(call, progress))
        );
        double seconds = clock.Elapsed.TotalSeconds;

        string[] warnings = [.. recording.Warnings, .. vote?.Warnings ?? [], .. Doubts(input, result, asked)];
        Invocation.Warn(warnings);
        bool needsSummaries = report is not null || !call.Json;
        ComponentSummary[] components = needsSummaries ? ComponentSummary.Of(result, input) : [];
        if (report is not null)
        {
            IcaReport.Build(call.Get(_file), method, input, result, components, warnings).Vote(vote).Save(report);
        }

        var json = new JsonObject
        {
            ["method"] = method,
            ["channels"] = input.Channels.ToJson(),
            ["rank"] = result.Rank,
            ["converged"] = result.Converged,
            ["iterations"] = result.Iterations,
            ["seconds"] = seconds,
            ["componentVote"] = vote is null ? null : VoteText.ToJson(vote),
            ["warnings"] = warnings.ToJson(),
            ["mean"] = result.Mean.ToJson(value => value),
            ["unmixing"] = Rows(result.Unmixing),
            ["mixing"] = Rows(result.Mixing),
        };
        string outcome = result.Converged ? "converged" : "not converged";
        string summary =
            $"{method}: {components.Length} components from {input.Channels.Length} channels "
            + $"of rank {result.Rank}; {outcome} after {result.Iterations} iterations, {seconds:F2} s.";
        string last = report is null
            ? "Add --report R.html for every map and spectrum, or --json for the matrices."
            : $"Wrote {report}.";
        call.Print(json, [.. VoteText.Lines(vote), summary, .. Table(input.Channels, components), last]);
        return ExitStatus.Done;
    }

    private FitContext Context(Invocation call, IProgress<double> progress) =>
        new(call.Get(_seed), progress, call.Stop);

    /// <summary>Null unless the components are to be counted.</summary>
    private ComponentVote? Vote(Invocation call, IcaInput input)
    {
        string? known = call.Get(_known);
        bool counts = call.Get(_components) == "auto";
        if (!counts && known is not null)
        {
            throw new BadInputException("--known-source helps to count components. Add --components auto.");
        }

        if (!counts)
        {
            return null;
        }

        var options = new CountOptions(KnownSource: known is null ? [] : ReadChannel(call, known, input.Pieces));
        using var progress = new ProgressBar("Counting");
        return ComponentCount.Vote(input.Samples, input.Channels.Length, options, Context(call, progress));
    }

    private float[] ReadChannel(Invocation call, string name, EvenPieces? pieces)
    {
        using IRecording recording = _reading.Open(call, call.Get(_file));
        return IcaInput.Read(recording, [name], call.Get(_highPass), call.Stop, pieces).Samples;
    }

    private static IEnumerable<string> Doubts(IcaInput input, IcaResult result, int? asked)
    {
        int channels = input.Channels.Length;
        int found = result.Unmixing.GetLength(0);
        int samples = input.Samples.Length / channels;
        if (result.Rank < (asked ?? channels))
        {
            yield return $"The {channels} channels have rank {result.Rank}, so there are {found} components. "
                + "An average reference, a flat channel or a copied one each lower the rank.";
        }

        if (!result.Converged)
        {
            yield return $"The method did not converge in {result.Iterations} iterations, "
                + "so some components may still be mixed. Try fewer --components, --high-pass 1 or a longer recording.";
        }

        if (input.DriftShare > 0.5)
        {
            yield return $"Slow drift holds {100 * input.DriftShare:F0}% of the variance, "
                + "and components will be spent on it. Add --high-pass 1.";
        }

        if (samples < 10 * found * found)
        {
            int supported = Math.Max(1, (int)Math.Sqrt(samples / 10.0));
            yield return $"{samples} samples are few for {found} components. "
                + $"Use --components {supported} or a longer recording.";
        }

        if (input.MissingSamples > 0)
        {
            yield return $"{input.MissingSamples} samples with a missing value were left out.";
        }

        if (input.Shortening is { } shortening)
        {
            yield return shortening;
        }
    }

    private static IEnumerable<string> Table(string[] channels, ComponentSummary[] components)
    {
        yield return " IC  variance  kurtosis  peak Hz  strongest at";
        foreach ((int k, ComponentSummary component) in components.Take(ListedComponents).Index())
        {
            string strongest = channels[Array.IndexOf(component.Map, component.Map.Max())];
            yield return $"{k + 1, 3}  {100 * component.VarianceShare, 7:F1}%  {component.Kurtosis, 8:F1}  "
                + $"{component.PeakHz, 7:F1}  {strongest}";
        }
    }

    private static JsonArray Rows(double[,] matrix)
    {
        return Enumerable.Range(0, matrix.GetLength(0)).ToJson(Row);

        JsonArray Row(int i) => Enumerable.Range(0, matrix.GetLength(1)).ToJson(j => JsonValues.Number(matrix[i, j]));
    }
}
