using System.CommandLine;
using System.Text.Json.Nodes;
using Bci.Calibration.Functional;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Formats;
using Bci.Reports.Functional;
using Bci.Sessions.Results;

namespace Bci.Cli.Functional;

internal sealed class ContrastCommand : AnalysisCommand
{
    private const int ListedCurves = 8;

    private readonly Argument<string[]> _files = new("FILE")
    {
        Description = "One person's cued recordings.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string> _classes = Setting(
        "--classes",
        "left=T1,right=T2",
        "left,right",
        "The two classes and their cue labels."
    );
    private readonly Option<string> _test = Choice(
        "--test",
        "The test of each curve: the mean F, the functional t-test, or interval testing.",
        "gpf",
        "t",
        "itp"
    );
    private readonly Option<string> _penalty = Choice(
        "--penalty",
        "How the classifier keeps or drops whole curves.",
        "lasso",
        "scad",
        "lars"
    );
    private readonly Option<string> _bands = Setting(
        "--bands",
        "LOW-HIGH,...",
        "8-12,12-20,20-30",
        "In Hz. Below 8 Hz, gaze can pass for imagery."
    );
    private readonly Option<string> _seconds = Setting(
        "--seconds",
        "FROM-TO",
        "0-4",
        "The trial, counted from its cue."
    );
    private readonly Option<string> _reference = new Option<string>("--reference")
    {
        Description = "Default: average from 8 channels on.",
    }.AcceptOnlyFromAmong("average", "none");
    private readonly Option<double> _alpha = Setting(
        "--alpha",
        "P",
        0.05,
        "The false discovery rate across the curves."
    );
    private readonly Option<bool> _uncorrected = new("--uncorrected")
    {
        Description = "Keep every curve with p below --alpha, as the paper does.",
    };
    private readonly Option<int?> _permutations = new("--permutations")
    {
        Description = "For the t-test and interval testing. Default: 999, or 20 a curve.",
        HelpName = "N",
    };
    private readonly Option<int> _shortlist = Setting("--shortlist", "N", 8, "The electrodes to name.");
    private readonly ClassListOptions _classList;

    public ContrastCommand()
        : base(
            "contrast",
            "Find the channels, bands and moments that tell two tasks apart.",
            "bci contrast run1.edf run2.edf --classes left=T1,right=T2 --report contrast.html"
        )
    {
        Add(_files);
        AddAll(
            _classes,
            _test,
            _penalty,
            _bands,
            _seconds,
            _reference,
            _alpha,
            _uncorrected,
            _permutations,
            _shortlist,
            Seed
        );
        _classList = new ClassListOptions(this, _classes);
    }

    public override ExitStatus Run(Invocation call)
    {
        string? report = Report(call);
        int count = call.Get(_shortlist);
        if (count < 1)
        {
            throw new BadInputException($"A shortlist of {count} is empty. Ask for at least 1 electrode.");
        }

        ThreeStageOptions options = ReadOptions(call);
        using var opened = new OpenRecordings();
        IRecording[] recordings = opened.Add(Reading.OpenAll(call, call.Get(_files)));
        ThreeStageResult result = Fit(call, "Testing", context =>
            ThreeStageClassifier.Analyse(recordings, options, context)
        );
        Invocation.Warn(result.Warnings);
        if (report is not null)
        {
            ContrastReport.Build(call.Get(_files), options, result, result.Shortlist(count)).Save(report);
        }

        call.Print(ToJson(result, count), Lines(result, count).Append(Wrote(report)));
        return ExitStatus.Done;
    }

    private ThreeStageOptions ReadOptions(Invocation call)
    {
        string[] bands = OptionText.Words(call.Get(_bands))!;
        return new ThreeStageOptions(_classList.Read(call)!)
        {
            Test = Enum.Parse<CurveTest>(call.Get(_test)!, ignoreCase: true),
            Penalty = Enum.Parse<GroupPenalty>(call.Get(_penalty)!, ignoreCase: true),
            Bands = [.. bands.Select(band => OptionText.Range(band, "--bands", "8-12,12-20")).Distinct()],
            Seconds = OptionText.Range(call.Get(_seconds)!, "--seconds", "0-4"),
            Channels = Channels(call),
            AverageReference = call.Get(_reference) is { } reference ? reference == "average" : null,
            Alpha = call.Get(_alpha),
            Correct = !call.Get(_uncorrected),
            Permutations = call.Get(_permutations),
        };
    }

    private static IEnumerable<string> Lines(ThreeStageResult result, int count)
    {
        int passed = result.Curves.Count(curve => curve.Passed);
        int used = result.Curves.Count(curve => curve.Weight > 0);
        yield return $"Held out   AUC {result.Auc:F2}, accuracy {result.Accuracy:0%} of {result.Trials} trials; "
            + $"guessing can reach {result.Chance:0%}";
        yield return $"Curves     {passed} of {result.Curves.Count} pass, and the classifier uses {used}";
        IEnumerable<string[]> rows = result.Curves.Take(ListedCurves).Select(ContrastReport.Row);
        foreach (string[] row in rows.Prepend(ContrastReport.Headers))
        {
            yield return $"  {row[0], -10} {row[1], -9} {row[2], 8} {row[3], 10} {row[4], 7}  {row[5]}";
        }

        yield return $"Shortlist  {ChannelsOption(result.Shortlist(count))}";
        yield return "           It was chosen on these trials, so score a model that uses it on other recordings.";
    }

    private static JsonObject ToJson(ThreeStageResult result, int count) =>
        new()
        {
            ["trials"] = result.Trials,
            ["auc"] = JsonValues.Number(result.Auc),
            ["accuracy"] = result.Accuracy,
            ["chance"] = result.Chance,
            ["shortlist"] = result.Shortlist(count).ToJson(),
            ["curves"] = result.Curves.ToJson(curve => new JsonObject
            {
                ["channel"] = curve.Channel,
                ["band"] = new JsonArray(curve.Band.LowHz, curve.Band.HighHz),
                ["p"] = JsonValues.Number(curve.P),
                ["adjustedP"] = JsonValues.Number(curve.AdjustedP),
                ["passed"] = curve.Passed,
                ["meanF"] = JsonValues.Number(curve.MeanF),
                ["weight"] = JsonValues.Number(curve.Weight),
                ["moments"] = curve.Moments.ToJson(moment => new JsonArray(
                    Math.Round(moment.From, 3),
                    Math.Round(moment.To, 3)
                )),
            }),
            ["warnings"] = result.Warnings.ToJson(),
        };
}
