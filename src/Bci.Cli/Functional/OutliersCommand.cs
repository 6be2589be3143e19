using System.CommandLine;
using System.Text.Json.Nodes;
using Bci.Calibration.Functional;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Reports.Functional;
using Bci.Sessions.Results;

namespace Bci.Cli.Functional;

internal sealed class OutliersCommand : AnalysisCommand
{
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
    private readonly ClassListOptions _classList;

    public OutliersCommand()
        : base(
            "outliers",
            "Flag the channels and trials that are unlike the rest, by robust functional ICA.",
            "bci outliers run1.edf --classes left=T1,right=T2 --report outliers.html"
        )
    {
        Add(_file);
        AddAll(_method, _classes, _trial, _components, _cleanShare, Seed);
        _classList = new ClassListOptions(this, _classes);
    }

    public override ExitStatus Run(Invocation call)
    {
        string? report = Report(call);
        var options = new OutlierOptions(
            Enum.Parse<SubspaceMethod>(call.Get(_method)!, ignoreCase: true),
            _classList.Read(call),
            Channels(call),
            call.Get(_components),
            call.Get(_trial),
            call.Get(_cleanShare)
        );
        using IRecording recording = Reading.Open(call, call.Get(_file));
        OutlierResult result = Fit(call, "Comparing", context => Outliers.Find(recording, options, context));
        Invocation.Warn(result.Warnings);
        if (report is not null)
        {
            OutliersReport.Build(recording.Name, call.Get(_method)!, result).Save(report);
        }

        call.Print(ToJson(result), Lines(result).Append(Wrote(report)));
        return ExitStatus.Done;
    }

    private static JsonObject ToJson(OutlierResult result) =>
        new()
        {
            ["channels"] = result.Channels.ToJson(channel => new JsonObject
            {
                ["name"] = channel.Name,
                ["flagged"] = channel.Flagged,
                ["dead"] = channel.Dead,
                ["outlyingness"] = JsonValues.Number(channel.Outlyingness),
                ["share"] = JsonValues.Number(channel.Share),
            }),
            ["trials"] = result.Trials.ToJson(trial => new JsonObject
            {
                ["number"] = trial.Number,
                ["seconds"] = trial.Seconds,
                ["class"] = trial.Label,
                ["flagged"] = trial.Flagged,
                ["outlyingness"] = JsonValues.Number(trial.Outlyingness),
            }),
            ["warnings"] = result.Warnings.ToJson(),
        };

    private static List<string> Lines(OutlierResult result)
    {
        ChannelOutlier[] channels = [.. result.Channels.Where(channel => channel.Flagged)];
        TrialOutlier[] trials = [.. result.Trials.Where(trial => trial.Flagged)];
        List<string> lines =
        [
            $"Channels   {channels.Length} of {result.Channels.Count} flagged",
            .. channels.Select(Describe),
            $"Trials     {trials.Length} of {result.Trials.Count} flagged",
            .. trials.Select(Describe),
        ];
        if (channels.Length > 0)
        {
            var sound = result.Channels.Where(channel => !channel.Flagged).Select(channel => channel.Name);
            lines.Add($"The rest   {ChannelsOption(sound)}");
        }

        return lines;
    }

    private static string Describe(ChannelOutlier channel)
    {
        string reason = channel.Dead
            ? "flat or missing"
            : $"{channel.Outlyingness:F1} times the cutoff; outlying {channel.Share:0%} of the time";
        return $"  {channel.Name, -10} {reason}";
    }

    private static string Describe(TrialOutlier trial)
    {
        string name = $"{trial.Number} {trial.Label}";
        string reason = double.IsFinite(trial.Outlyingness)
            ? $"{trial.Outlyingness:F1} times the cutoff"
            : "cut by a gap, an end or a missing value";
        return $"  {name, -10} at {trial.Seconds:F1} s, {reason}";
    }
}
