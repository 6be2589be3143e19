using System.CommandLine;
using System.Text.Json.Nodes;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Formats;
using Bci.Sessions.Results;

namespace Bci.Cli.Commands;

internal sealed class ConvertCommand : BciCommand
{
    private readonly Argument<string> _input = new("IN")
    {
        Description = "A recording in any format that 'bci info' reads.",
    };
    private readonly Argument<string> _output = new("OUT")
    {
        Description = "The new file (.vhdr, .edf, .bdf, .xdf, .csv, .tsv), or a folder for BIDS (NAME/ or NAME.bids).",
    };
    private readonly Option<bool> _overwrite = new("--overwrite", "--force")
    {
        Description = "Replace OUT if it exists.",
    };
    private readonly RecordingOptions _reading;

    public ConvertCommand()
        : base("convert", "Write a recording in another format, with its events.", "bci convert run1.xdf run1.vhdr")
    {
        Add(_input);
        Add(_output);
        Add(_overwrite);
        _reading = new RecordingOptions(this);
    }

    public override ExitStatus Run(Invocation call)
    {
        string output = call.Get(_output);
        using IRecording recording = _reading.OpenAtAnyRate(call, call.Get(_input));
        Invocation.Warn(recording.Warnings);
        IReadOnlyList<string> losses = Write(call, recording, output);
        Invocation.Warn(losses);
        SignalInfo signal = recording.Signal;
        var json = new JsonObject
        {
            ["output"] = output,
            ["rate"] = signal.SampleRateHz,
            ["samples"] = recording.SampleCount,
            ["channels"] = signal.Channels.Count,
            ["events"] = recording.Markers.Count,
            ["warnings"] = recording.Warnings.Concat(losses).ToJson(),
        };
        string size =
            $"{signal.Channels.Count} channels, {recording.SampleCount} samples at {signal.SampleRateHz:G9} Hz";
        call.Print(json, $"Wrote {output}: {size}, {recording.Markers.Count} events.");
        return ExitStatus.Done;
    }

    /// <returns>What the format could not hold.</returns>
    private IReadOnlyList<string> Write(Invocation call, IRecording recording, string output)
    {
        using var progress = new ProgressBar("Converting");
        var options = new WriteOptions
        {
            Overwrite = call.Get(_overwrite),
            Progress = progress,
            Cancellation = call.Stop,
        };
        return Recordings.Write(recording, output, options);
    }
}
