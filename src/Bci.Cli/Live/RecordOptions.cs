using System.CommandLine;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Formats.Bids;
using Bci.Runtime.Recording;

namespace Bci.Cli.Live;

/// <summary>The options that say where live recordings go: a file, or a BIDS data set.</summary>
internal sealed class RecordOptions
{
    private readonly Option<string>? _path;
    private readonly Option<string> _bids = LiveOptions.Text(
        "--bids",
        "FOLDER",
        "Record into this BIDS data set, as the next free run. Needs --subject."
    );
    private readonly Option<string> _subject = LiveOptions.Text(
        "--subject",
        "ID",
        "The person's label in the BIDS data set."
    );
    private readonly Option<string> _session = LiveOptions.Text(
        "--session",
        "ID",
        "The session's label in the BIDS data set."
    );

    /// <param name="path">The command's option for a plain recording, which is added too.</param>
    public RecordOptions(Command command, Option<string>? path)
    {
        _path = path;
        Array.ForEach([.. new[] { path, _bids, _subject, _session }.OfType<Option>()], command.Add);
    }

    public static Option<string> RecordOption() =>
        LiveOptions.Text(
            "--record",
            "R.vhdr",
            "Record the run as BrainVision. An existing recording is never overwritten."
        );

    /// <summary>The BIDS name that was asked for, without a run number.</summary>
    public BidsName? Bids(Invocation call, string task)
    {
        (string? root, string? subject) = (call.Get(_bids), call.Get(_subject));
        if (root is null)
        {
            return subject is null && call.Get(_session) is null
                ? null
                : throw new BadInputException(
                    "--subject and --session name a place in a BIDS data set. Give its folder with --bids."
                );
        }

        if (subject is null || (_path is not null && call.Get(_path) is not null))
        {
            throw new BadInputException(
                subject is null
                    ? "--bids needs the person's label, such as --subject 01."
                    : $"Give either {_path!.Name} or --bids."
            );
        }

        var name = new BidsName(root, subject, call.Get(_session), task);
        _ = name.HeaderPath; // Refuses a label that BIDS does not allow.
        return name;
    }

    /// <summary>The free place that was asked for, or null if none was.</summary>
    public RecordingTarget? Target(Invocation call, string task = "mi")
    {
        RecordingTarget? target = (Bids(call, task)?.NextRun().HeaderPath ?? (_path is null ? null : call.Get(_path)))
            is { } path
            ? new RecordingTarget(path)
            : null;
        target?.RequireFree();
        return target;
    }
}
