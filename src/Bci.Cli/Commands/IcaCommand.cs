using System.CommandLine;
using System.Diagnostics;
using System.Text.Json.Nodes;
using Bci.Calibration;
using Bci.Calibration.Functional;
using Bci.Calibration.Ica;
using Bci.Cli.Functional;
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
        string method = call.Get(_method)!,
            file = call.Get(_file);
        IIcaMethod separator = IcaMethods.Find(method);
        OutputPaths.Require(call.Get(_report), ".html");
        using IRecording recording = _reading.Open(call, file);
        string[] channels = OptionText.Words(call.Get(_channels)) ?? [];
        IcaInput input = IcaInput.Read(recording, channels, call.Get(_highPass), call.Stop);
        int? asked = call.Get(_components) is { } number ? TrainingOptions.Components(number) : null;
        ComponentVote? vote =
            call.Get(_components) == "auto" ? Count(call, input)
            : call.Get(_known) is null ? null
            : throw new BadInputException("--known-source helps to count components. Add --components auto.");
        asked ??= vote?.Components;
        var clock = Stopwatch.StartNew();
        IcaResult result;
        using (var progress = new ProgressBar("Separating"))
        {
            result = separator.Fit(
                input.Samples,
                input.Channels.Length,
                asked,
                new FitContext(call.Get(_seed), progress, call.Stop)
            );
        }

        double seconds = clock.Elapsed.TotalSeconds;
        string[] warnings = [.. recording.Warnings, .. vote?.Warnings ?? [], .. Doubts(input, result, asked)];
        Invocation.Warn(warnings);
        var components = new Lazy<ComponentSummary[]>(() => ComponentSummary.Of(result, input));
        if (call.Get(_report) is { } report)
        {
            IcaReport.Build(file, method, input, result, components.Value, warnings).Vote(vote).Save(report);
        }

        call.Print(
            new JsonObject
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
            },
            call.Json
                ? ""
                : string.Join(
                    '\n',
                    [
                        .. VoteText.Lines(vote),
                        Describe(method, input, result, components.Value, seconds, call.Get(_report)),
                    ]
                )
        );
        return ExitStatus.Done;
    }

    private ComponentVote Count(Invocation call, IcaInput input)
    {
        using IRecording? again = call.Get(_known) is null ? null : _reading.Open(call, call.Get(_file));
        float[] known = again is null
            ? []
            : IcaInput.Read(again, [call.Get(_known)!], call.Get(_highPass), call.Stop).Samples;
        using var progress = new ProgressBar("Counting");
        return ComponentCount.Vote(
            input.Samples,
            input.Channels.Length,
            new CountOptions(KnownSource: known),
            new FitContext(call.Get(_seed), progress, call.Stop)
        );
    }

    private static IEnumerable<string> Doubts(IcaInput input, IcaResult result, int? asked)
    {
        int channels = input.Channels.Length,
            found = result.Unmixing.GetLength(0),
            samples = input.Samples.Length / channels;
        if (result.Rank < (asked ?? channels))
        {
            yield return $"The {channels} channels have rank {result.Rank}, so there are {found} components. An average reference, a flat channel or a copied one each lower the rank.";
        }

        if (!result.Converged)
        {
            yield return $"The method did not converge in {result.Iterations} iterations, so some components may still be mixed. Try fewer --components, --high-pass 1 or a longer recording.";
        }

        if (input.DriftShare > 0.5)
        {
            yield return $"Slow drift holds {100 * input.DriftShare:F0}% of the variance, and components will be spent on it. Add --high-pass 1.";
        }

        if (samples < 10 * found * found)
        {
            yield return $"{samples} samples are few for {found} components. Use --components {Math.Max(1, (int)Math.Sqrt(samples / 10.0))} or a longer recording.";
        }

        if (input.Samples.Chunk(channels).Count(sample => !sample.All(float.IsFinite)) is > 0 and var missing)
        {
            yield return $"{missing} samples with a missing value were left out.";
        }
    }

    private static string Describe(
        string method,
        IcaInput input,
        IcaResult result,
        ComponentSummary[] components,
        double seconds,
        string? report
    ) =>
        string.Join(
            '\n',
            [
                $"{method}: {components.Length} components from {input.Channels.Length} channels of rank {result.Rank}; {(result.Converged ? "converged" : "not converged")} after {result.Iterations} iterations, {seconds:F2} s.",
                " IC  variance  kurtosis  peak Hz  strongest at",
                .. components
                    .Take(ListedComponents)
                    .Select(
                        (c, k) =>
                            $"{k + 1, 3}  {100 * c.VarianceShare, 7:F1}%  {c.Kurtosis, 8:F1}  {c.PeakHz, 7:F1}  {input.Channels[Array.IndexOf(c.Map, c.Map.Max())]}"
                    ),
                report is null
                    ? "Add --report R.html for every map and spectrum, or --json for the matrices."
                    : $"Wrote {report}.",
            ]
        );

    private static JsonArray Rows(double[,] matrix) =>
        Enumerable
            .Range(0, matrix.GetLength(0))
            .ToJson(i => Enumerable.Range(0, matrix.GetLength(1)).ToJson(j => JsonValues.Number(matrix[i, j])));
}
