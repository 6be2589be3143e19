using System.CommandLine;
using System.Text.Json.Nodes;
using Bci.Calibration.Functional;
using Bci.Calibration.Ica;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Formats;
using Bci.Reports.Functional;
using Bci.Sessions.Results;

namespace Bci.Cli.Functional;

internal sealed class CleanCommand : AnalysisCommand
{
    private readonly Argument<string> _input = new("IN") { Description = AnyRecording };
    private readonly Argument<string> _output = new("OUT")
    {
        Description =
            "The cleaned recording, in any format that 'bci convert' writes. "
            + "Without --report, the plots go beside it.",
    };
    private readonly Option<string> _method = Setting(
        "--method",
        "NAME",
        "fica",
        "fica is bi-smoothed functional ICA, for blinks and slow movement. "
            + "Any method of 'bci ica' removes whole components."
    );
    private readonly Option<int?> _components = new("--components")
    {
        Description =
            "fica: how many to subtract in each epoch [default: 1]. "
            + "Other methods: how many to find [default: the rank].",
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
        string output = call.Get(_output);
        string? namedReport = Report(call);
        string report = namedReport ?? $"{Path.TrimEndingDirectorySeparator(output)}.html";
        CleanOptions options = ReadOptions(call);
        OutputPaths.Require(report, ".html");
        if (!BidsFolder.IsFolder(output))
        {
            _ = FormatTable.WriterOf(output); // Refuses an unknown format before the long work.
        }

        using IRecording recording = Reading.Open(call, call.Get(_input));
        RequireFree(call, output);
        if (namedReport is null)
        {
            RequireFree(call, report);
        }

        CleanResult result = Fit(call, "Cleaning", context => Cleaner.Clean(recording, options, context));
        var writing = new WriteOptions
        {
            Overwrite = call.Get(_overwrite),
            Cancellation = call.Stop,
            Origin = recording,
        };
        IReadOnlyList<string> losses = Recordings.Write(result.Recording, output, writing);
        CleanReport.Build(options.Method, result).Save(report);

        string[] warnings = [.. result.Warnings, .. losses];
        Invocation.Warn(warnings);
        var json = new JsonObject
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
            ["lambda"] = result.Details.Lambda,
            ["advice"] = Advice(result.Details.Validation),
            ["warnings"] = warnings.ToJson(),
        };
        call.Print(json, Lines(options, result).Append($"Wrote {output} and {report}."));
        return ExitStatus.Done;
    }

    private void RequireFree(Invocation call, string path)
    {
        if (!call.Get(_overwrite) && File.Exists(path))
        {
            throw new BadInputException($"'{path}' exists. Choose another name, or give --overwrite to replace it.");
        }
    }

    private static JsonObject? Advice(BaselineValidation? validation)
    {
        if (validation is null)
        {
            return null;
        }

        (int components, double lambda) = validation.Best;
        return new JsonObject { ["components"] = components, ["lambda"] = lambda };
    }

    private static IEnumerable<string> Lines(CleanOptions options, CleanResult result)
    {
        yield return $"Removed    {DescribeRemoved(options, result)}";
        yield return $"Power lost {result.SlowLost:0.0%} below 4 Hz, {result.MuLost:0.0%} of mu, "
            + $"{result.BetaLost:0.0%} of beta, over {result.Channels.Count} channels";
        if (result.Details.Validation is { } validation)
        {
            (int count, double lambda) = validation.Best;
            yield return $"Advice     baseline cross-validation is lowest at --components {count} --lambda {lambda}";
        }
    }

    private static string DescribeRemoved(CleanOptions options, CleanResult result)
    {
        int count = result.Removed.Count;
        if (result.Details.Lambda is { } lambda)
        {
            string noun = count == 1 ? "component" : "components";
            return $"{count} smooth {noun} in each epoch of {options.EpochSeconds} s, with lambda {lambda:G3}";
        }

        var removed = result.Removed.Select(component => $"IC {component.Number} ({component.Reason})");
        return count == 0 ? "nothing" : string.Join(", ", removed);
    }

    private CleanOptions ReadOptions(Invocation call)
    {
        RequireOptionsOfMethod(call);
        var usual = new CleanOptions();
        string remove = call.Get(_remove) ?? "auto";
        return new CleanOptions
        {
            Method = call.Get(_method)!,
            Channels = Channels(call),
            Components = call.Get(_components),
            Remove = remove == "auto" ? null : [.. OptionText.Words(remove)!.Select(ComponentNumber)],
            CutoffHz = call.Get(_cutoff) ?? usual.CutoffHz,
            Lambda = call.Get(_lambda),
            EpochSeconds = call.Get(_epoch) ?? usual.EpochSeconds,
            Shrink = call.Get(_shrinkage),
            CrossValidate = call.Get(_validate),
        };
    }

    private void RequireOptionsOfMethod(Invocation call)
    {
        string method = call.Get(_method)!;
        bool functional = method.Equals(CleanOptions.Functional, StringComparison.OrdinalIgnoreCase);
        if (!functional && !IcaMethods.Names.Contains(method, StringComparer.OrdinalIgnoreCase))
        {
            throw new BadInputException(
                $"There is no method '{method}'. "
                    + $"Choose {CleanOptions.Functional} or one of {string.Join(", ", IcaMethods.Names)}."
            );
        }

        bool hasCutoff = call.Get(_cutoff) is not null;
        bool hasLambda = call.Get(_lambda) is not null;
        bool hasEpoch = call.Get(_epoch) is not null;
        if (!functional && (hasCutoff || hasLambda || hasEpoch || call.Get(_shrinkage) || call.Get(_validate)))
        {
            throw new BadInputException(
                "--cutoff, --lambda, --epoch, --shrinkage and --cross-validate belong to --method fica. Leave them out."
            );
        }

        if (hasCutoff && hasLambda)
        {
            throw new BadInputException("--cutoff and --lambda set the same thing. Give one of them.");
        }
    }

    private static int ComponentNumber(string word) =>
        int.TryParse(word, out int number)
            ? number
            : throw new BadInputException(
                $"--remove '{word}' is not a component's number. Write it as in --remove 1,4."
            );
}
