using System.CommandLine;
using System.Text.Json.Nodes;
using Bci.Calibration.Functional;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Core.Signals;
using Bci.Reports.Functional;
using Bci.Sessions.Results;

namespace Bci.Cli.Functional;

internal sealed class SpectraCommand : AnalysisCommand
{
    private readonly Argument<string> _file = new("FILE") { Description = AnyRecording };
    private readonly Option<string> _classes = new("--classes")
    {
        Description = "Use the imagery after these cues, instead of the whole recording.",
        HelpName = "left=T1,right=T2",
    };
    private readonly Option<string> _band = Setting("--band", "LOW-HIGH", "4-30", "The frequencies, in Hz.");
    private readonly Option<double> _window = Setting("--window", "SECONDS", 2.0, "The length of a window.");
    private readonly Option<int> _splines = Setting(
        "--splines",
        "N",
        15,
        "More follow narrower peaks, and more of the noise."
    );
    private readonly Option<int> _components = Setting("--components", "N", 2, "The scores of each window.");
    private readonly Option<bool> _hann = new("--hann") { Description = "Taper each window." };
    private readonly ClassListOptions _classList;

    public SpectraCommand()
        : base(
            "spectra",
            "Sum up each window's spectrum in a few scores, by functional PCA and probes.",
            "bci spectra run1.edf --classes left=T1,right=T2 --report spectra.html",
            "C3, Cz and C4, or the first three"
        )
    {
        Add(_file);
        AddAll(_classes, _band, _window, _splines, _components, _hann);
        _classList = new ClassListOptions(this, _classes);
    }

    public override ExitStatus Run(Invocation call)
    {
        string? report = Report(call);
        (double low, double high) = OptionText.Range(call.Get(_band)!, "--band", "4-30");
        ClassCue[]? classes = _classList.Read(call);
        using IRecording source = Reading.Open(call, call.Get(_file));
        LoadedRecording recording = LoadedRecording.Read(source, call.Stop);
        int[] channels = ChosenChannels(call, recording);
        double windowSeconds = call.Get(_window);
        (int Start, int Label)[] windows = ChannelSpectra.Windows(recording, channels, classes, windowSeconds);
        var options = new SpectralOptions(low, high, call.Get(_splines), call.Get(_components), call.Get(_hann));
        List<ChannelSpectra> results = [];
        foreach (int channel in channels)
        {
            call.Stop.ThrowIfCancellationRequested();
            results.Add(ChannelSpectra.Of(recording, channel, windows, windowSeconds, options));
        }

        (double Seconds, int Label)[] timed =
        [
            .. windows.Select(window => (window.Start / recording.RateHz, window.Label)),
        ];
        Invocation.Warn(source.Warnings);
        if (report is not null)
        {
            string[] groups = classes is null ? ["all"] : [.. classes.Select(cue => cue.Name)];
            new SpectraReport(groups, timed).Build(source.Name, results, source.Warnings).Save(report);
        }

        var json = new JsonObject
        {
            ["windows"] = timed.ToJson(window => new JsonObject
            {
                ["seconds"] = window.Seconds,
                ["class"] = classes?[window.Label].Name,
            }),
            ["frequencies"] = Numbers(results[0].Fpca.FrequenciesHz),
            ["channels"] = results.ToJson(ToJson),
            ["warnings"] = source.Warnings.ToJson(),
        };
        string heading = $"{windows.Length} windows of {windowSeconds} s, {low} to {high} Hz.";
        call.Print(json, [heading, .. results.Select(Describe), $"{Wrote(report)} --json gives every score."]);
        return ExitStatus.Done;
    }

    private int[] ChosenChannels(Invocation call, LoadedRecording recording)
    {
        string[]? named = Channels(call);
        int[] channels = recording.Locate(named);
        if (named is not null)
        {
            return channels;
        }

        int[] motor = [.. channels.Where(channel => IsMotorSite(recording.Signal.Channels[channel].Name))];
        return motor.Length > 0 ? motor : [.. channels.Take(3)];
    }

    private static bool IsMotorSite(string name) => ChannelNames.Key(name) is "C3" or "CZ" or "C4";

    private static JsonObject ToJson(ChannelSpectra result) =>
        new()
        {
            ["name"] = result.Channel,
            ["varianceShares"] = Numbers(result.Fpca.VarianceShares),
            ["eigenfunctions"] = result.Fpca.Eigenfunctions.ToJson(Numbers),
            ["scores"] = result.Scores.ToJson(Numbers),
            ["probe"] = Numbers(result.Probe),
            ["deviationProbe"] = Numbers(result.DeviationProbe),
        };

    private static JsonArray Numbers(IEnumerable<double> values) => values.ToJson(value => JsonValues.Number(value));

    private static string Describe(ChannelSpectra result)
    {
        List<string> scores = [];
        foreach ((int k, double[] curve) in result.Fpca.Eigenfunctions.Index())
        {
            double peakHz = result.Fpca.FrequenciesHz[Array.IndexOf(curve, curve.MaxBy(Math.Abs))];
            scores.Add($"score {k + 1} holds {result.Fpca.VarianceShares[k]:0%}, most at {peakHz:0.#} Hz");
        }

        return $"{result.Channel, -10} {string.Join("; ", scores)}";
    }
}
