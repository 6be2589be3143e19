using System.CommandLine;
using System.Text;
using System.Text.Json.Nodes;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Formats.Text;
using Bci.Runtime;
using Bci.Sessions.Results;

namespace Bci.Cli.Commands;

internal sealed class InfoCommand : BciCommand
{
    private const int MostLabels = 40;
    private const int WrapColumn = 98;
    private readonly Argument<string> _file = new("FILE")
    {
        Description =
            "A recording: EDF, BDF, BrainVision, GDF, XDF, EEGLAB, BCI2000, CSV, or a BIDS folder. Or a model.",
    };
    private readonly RecordingOptions _reading;

    public InfoCommand()
        : base(
            "info",
            "Show a recording's rate, length, channels and events, or what a model is and was made from.",
            "bci info run1.vhdr"
        )
    {
        Add(_file);
        _reading = new RecordingOptions(this);
    }

    public override ExitStatus Run(Invocation call)
    {
        if (IsModel(call.Get(_file)))
        {
            return DescribeModel(call, call.Get(_file));
        }

        using IRecording recording = _reading.OpenAtAnyRate(call, call.Get(_file));
        Invocation.Warn(recording.Warnings);
        call.Print(call.Json ? ToJson(recording) : [], Lines(recording));
        return ExitStatus.Done;
    }

    private static bool IsModel(string path) =>
        path.EndsWith(".onnx", StringComparison.OrdinalIgnoreCase)
        || (path is "starter" or "starter-switch" && !Path.Exists(path));

    private ExitStatus DescribeModel(Invocation call, string path)
    {
        if (_reading.AreGiven(call))
        {
            throw new BadInputException($"'{path}' is a model, so the options for reading a recording do not apply.");
        }

        using Model model = Model.Load(path);
        call.Print(
            ModelText.ToJson(model.Description),
            ModelText.Lines(model.Description).Prepend($"File      {path}").Select(OneLine)
        );
        return ExitStatus.Done;
    }

    private static JsonObject ToJson(IRecording recording) =>
        new()
        {
            ["format"] = recording.Format,
            ["rate"] = recording.Signal.SampleRateHz,
            ["samples"] = recording.SampleCount,
            ["seconds"] = recording.SampleCount / recording.Signal.SampleRateHz,
            ["channels"] = recording.Signal.Channels.ToJson(c => new JsonObject
            {
                ["name"] = c.Name,
                ["unit"] = c.Unit,
                ["kind"] = KindName(c.Kind).ToLowerInvariant(),
            }),
            ["events"] = recording.Markers.ToJson(m => new JsonObject
            {
                ["sample"] = m.Sample,
                ["label"] = m.Label,
                ["duration"] = m.DurationSamples,
            }),
            ["warnings"] = recording.Warnings.ToJson(),
        };

    private static IEnumerable<string> Lines(IRecording recording)
    {
        double rateHz = recording.Signal.SampleRateHz;
        yield return $"File      {OneLine(recording.Name)}";
        yield return $"Format    {recording.Format}";
        yield return $"Rate      {rateHz:G9} Hz";
        yield return $"Length    {recording.SampleCount} samples, {recording.SampleCount / rateHz:0.###} s";
        yield return $"Channels  {recording.Signal.Channels.Count}";
        foreach (IGrouping<string, ChannelInfo> group in recording.Signal.Channels.GroupBy(KindAndUnit))
        {
            yield return Wrap($"  {group.Count()} {group.Key}:", group.Select(channel => OneLine(channel.Name)));
        }

        yield return $"Events    {recording.Markers.Count}";
        IGrouping<string, Marker>[] labels = [.. recording.Markers.GroupBy(marker => marker.Label)];
        foreach (IGrouping<string, Marker> label in labels.Take(MostLabels))
        {
            string text = OneLine(Phrases.Short(label.Key, 60));
            yield return $"  {label.Count(), 5} × {text, -24} first at {label.First().Sample / rateHz:0.###} s";
        }

        if (labels.Length > MostLabels)
        {
            yield return $"  and {labels.Length - MostLabels} more labels; --json lists every event";
        }
    }

    private static string KindAndUnit(ChannelInfo channel) =>
        channel.Unit.Length > 0 ? $"{KindName(channel.Kind)} in {OneLine(channel.Unit)}" : KindName(channel.Kind);

    private static string Wrap(string start, IEnumerable<string> names)
    {
        var text = new StringBuilder(start);
        int lineStart = 0;
        foreach (string name in names)
        {
            if (text.Length - lineStart + name.Length > WrapColumn)
            {
                lineStart = text.Length + 1;
                text.Append("\n   ");
            }

            text.Append(' ').Append(name).Append(',');
        }

        return text.ToString(0, text.Length - 1);
    }

    private static string OneLine(string text) => ControlPictures.Encode(text);

    private static string KindName(ChannelKind kind) =>
        kind switch
        {
            ChannelKind.Eeg => "EEG",
            ChannelKind.Eog => "EOG",
            ChannelKind.Emg => "EMG",
            ChannelKind.Ecg => "ECG",
            ChannelKind.Trigger => "trigger",
            _ => "other",
        };
}
