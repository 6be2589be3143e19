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
        using IRecording recording = _reading.Open(call, call.Get(_input));
        Invocation.Warn(recording.Warnings);
        IReadOnlyList<string> losses;
        using (var progress = new ProgressBar("Converting"))
        {
            losses = Recordings.Write(
                recording,
                output,
                new WriteOptions
                {
                    Overwrite = call.Get(_overwrite),
                    Progress = progress,
                    Cancellation = call.Stop,
                }
            );
        }

        Invocation.Warn(losses);
        call.Print(
            new JsonObject
            {
                ["output"] = output,
                ["rate"] = recording.Signal.SampleRateHz,
                ["samples"] = recording.SampleCount,
                ["channels"] = recording.Signal.Channels.Count,
                ["events"] = recording.Markers.Count,
                ["warnings"] = recording.Warnings.Concat(losses).ToJson(),
            },
            $"Wrote {output}: {recording.Signal.Channels.Count} channels, {recording.SampleCount} samples at {recording.Signal.SampleRateHz:G9} Hz, {recording.Markers.Count} events."
        );
        return ExitStatus.Done;
    }
}
