using System.CommandLine;
using System.Text.Json.Nodes;
using Bci.Calibration.Functional;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Formats;
using Bci.Formats.Bids;
using Bci.Reports.Functional;
using Bci.Sessions.Results;

namespace Bci.Cli.Functional;

internal sealed class CleanCommand : AnalysisCommand
{
    private readonly Argument<string> _input = new("IN") { Description = AnyRecording };
    private readonly Argument<string> _output = new("OUT")
    {
        Description =
            "The cleaned recording, in any format that 'bci convert' writes. Without --report, the plots go beside it.",
    };
    private readonly Option<string> _method = Setting(
        "--method",
        "NAME",
        "fica",
        "fica is bi-smoothed functional ICA, for blinks and slow movement. Any method of 'bci ica' removes whole components."
    );
    private readonly Option<int?> _components = new("--components")
    {
        Description =
            "fica: how many to subtract in each epoch [default: 1]. Other methods: how many to find [default: the rank].",
        HelpName = "N",
    };
    private readonly Option<string> _remove = new("--remove")
    {
        Description = "Not for fica: the components, as 'bci ica --high-pass 1' numbers them. Default: auto.",
        HelpName = "1,4|auto",
    };
    private readonly Option<double?> _cutoff = new("--cutoff")
    {
        Description = "fica: prefer components slower than this. Default: 3.",
        HelpName = "HZ",
    };
    private readonly Option<double?> _lambda = new("--lambda")
    {
        Description = "fica: the roughness penalty, instead of --cutoff.",
        HelpName = "X",
    };
    private readonly Option<double?> _epoch = new("--epoch")
    {
        Description = "fica: the length of an epoch. Default: 3.",
        HelpName = "SECONDS",
    };
    private readonly Option<bool> _shrinkage = new("--shrinkage") { Description = "fica: use a shrinkage covariance." };
    private readonly Option<bool> _validate = new("--cross-validate")
    {
        Description = "fica: also show what baseline cross-validation advises.",
    };
    private readonly Option<bool> _overwrite = new("--overwrite", "--force")
    {
        Description = "Replace OUT if it exists.",
    };

    public CleanCommand()
        : base(
            "clean",
            "Remove artifacts from a recording, and say how much mu and beta power went too.",
            "bci clean run1.edf run1-clean.vhdr --method picard"
        )
    {
        Add(_input);
        Add(_output);
        AddAll(_method, _components, _remove, _cutoff, _lambda, _epoch, _shrinkage, _validate, _overwrite, Seed);
    }

    public override ExitStatus Run(Invocation call)
    {
        string output = call.Get(_output),
            report = Report(call) ?? $"{Path.TrimEndingDirectorySeparator(output)}.html";
        CleanOptions options = ReadOptions(call);
        OutputPaths.Require(report, ".html");
        if (!BidsFolder.IsFolder(output))
        {
            _ = FormatTable.WriterOf(output); // Refuses an unknown format before the long work.
        }

        using IRecording recording = Reading.Open(call, call.Get(_input));
        if (
            !call.Get(_overwrite)
            && (
                File.Exists(output) ? output
                : Report(call) is null && File.Exists(report) ? report
                : null
            )
                is { } taken
        )
        {
            throw new BadInputException($"'{taken}' exists. Choose another name, or give --overwrite to replace it.");
        }

        CleanResult result;
        using (var progress = new ProgressBar("Cleaning"))
        {
            result = Cleaner.Clean(recording, options, Context(call, progress));
        }

        string[] warnings =
        [
            .. result.Warnings,
            .. Recordings.Write(
                result.Recording,
                output,
                new WriteOptions
                {
                    Overwrite = call.Get(_overwrite),
                    Cancellation = call.Stop,
                    Origin = recording,
                }
            ),
        ];
        CleanReport.Build(options.Method, result).Save(report);
        Invocation.Warn(warnings);
        Subtraction details = result.Details;
        call.Print(
            new JsonObject
            {
                ["output"] = output,
                ["report"] = report,
                ["method"] = options.Method,
                ["muLost"] = JsonValues.Number(result.MuLost),
                ["betaLost"] = JsonValues.Number(result.BetaLost),
                ["slowLost"] = JsonValues.Number(result.SlowLost),
                ["removed"] = result.Removed.ToJson(component => new JsonObject
                {
                    ["component"] = component.Number,
                    ["reason"] = component.Reason,
                }),
                ["lambda"] = details.Lambda,
                ["advice"] = details.Validation?.Best is var (q, lambda)
                    ? new JsonObject { ["components"] = q, ["lambda"] = lambda }
                    : null,
                ["warnings"] = warnings.ToJson(),
            },
            string.Join(
                '\n',
                new[]
                {
                    "Removed    "
                        + (
                            details.Lambda is { } used
                                ? $"{result.Removed.Count} smooth component{(result.Removed.Count == 1 ? "" : "s")} in each epoch of {options.EpochSeconds} s, with lambda {used:G3}"
                                : string.Join(
                                    ", ",
                                    result
                                        .Removed.Select(component => $"IC {component.Number} ({component.Reason})")
                                        .DefaultIfEmpty("nothing")
                                )
                        ),
                    $"Power lost {result.SlowLost:0.0%} below 4 Hz, {result.MuLost:0.0%} of mu, {result.BetaLost:0.0%} of beta, over {result.Channels.Count} channels",
                    details.Validation?.Best is var (count, advised)
                        ? $"Advice     baseline cross-validation is lowest at --components {count} --lambda {advised}"
                        : null,
                    $"Wrote {output} and {report}.",
                }.OfType<string>()
            )
        );
        return ExitStatus.Done;
    }

    private CleanOptions ReadOptions(Invocation call)
    {
        var usual = new CleanOptions();
        bool functional = call.Get(_method)!.Equals(CleanOptions.Functional, StringComparison.OrdinalIgnoreCase);
        string? fault =
            !functional
            && !Calibration.Ica.IcaMethods.Names.Contains(call.Get(_method), StringComparer.OrdinalIgnoreCase)
                ? $"There is no method '{call.Get(_method)}'. Choose {CleanOptions.Functional} or one of {string.Join(", ", Calibration.Ica.IcaMethods.Names)}."
            : !functional
            && (
                (call.Get(_cutoff) ?? call.Get(_lambda) ?? call.Get(_epoch)) is not null
                || call.Get(_shrinkage)
                || call.Get(_validate)
            )
                ? "--cutoff, --lambda, --epoch, --shrinkage and --cross-validate belong to --method fica. Leave them out."
            : call.Get(_cutoff) is not null && call.Get(_lambda) is not null
                ? "--cutoff and --lambda set the same thing. Give one of them."
            : null;
        return fault is not null
            ? throw new BadInputException(fault)
            : new CleanOptions
            {
                Method = call.Get(_method)!,
                Channels = Channels(call),
                Components = call.Get(_components),
                Remove = call.Get(_remove) is null or "auto"
                    ? null
                    :
                    [
                        .. OptionText
                            .Words(call.Get(_remove))!
                            .Select(word =>
                                int.TryParse(word, out int number)
                                    ? number
                                    : throw new BadInputException(
                                        $"--remove '{word}' is not a component's number. Write it as in --remove 1,4."
                                    )
                            ),
                    ],
                CutoffHz = call.Get(_cutoff) ?? usual.CutoffHz,
                Lambda = call.Get(_lambda),
                EpochSeconds = call.Get(_epoch) ?? usual.EpochSeconds,
                Shrink = call.Get(_shrinkage),
                CrossValidate = call.Get(_validate),
            };
    }
}
