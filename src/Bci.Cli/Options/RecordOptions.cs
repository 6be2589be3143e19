using System.CommandLine;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Formats.Bids;
using Bci.Runtime.Recording;

namespace Bci.Cli.Options;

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
        if (path is not null)
        {
            command.Add(path);
        }

        command.Add(_bids);
        command.Add(_subject);
        command.Add(_session);
    }

    public static Option<string> RecordOption() =>
        LiveOptions.Text(
            "--record",
            "R.vhdr",
            "Record the run as BrainVision. An existing recording is never overwritten."
        );

    /// <summary>The participant and the session's label, if a subject is named without --bids.</summary>
    public (string Id, string? Session)? Participant(Invocation call) =>
        call.Get(_bids) is null && call.Get(_subject) is { } id ? (id, call.Get(_session)) : null;

    /// <summary>For a command that follows a participant.</summary>
    public void DescribeAsParticipant()
    {
        _subject.Description = "The participant, whose last model is found and whose files go to --data.";
        _session.Description = "The session's label, instead of the next number.";
        _bids.Description = "Only record --subject's runs into this BIDS data set; keep the other files in --output.";
    }

    /// <summary>The BIDS name that was asked for, without a run number.</summary>
    public BidsName? Bids(Invocation call, string task)
    {
        string? subject = call.Get(_subject);
        string? session = call.Get(_session);
        if (call.Get(_bids) is not { } root)
        {
            if (subject is not null || session is not null)
            {
                throw new BadInputException(
                    "--subject and --session name a place in a BIDS data set. Give its folder with --bids."
                );
            }

            return null;
        }

        if (subject is null)
        {
            throw new BadInputException("--bids needs the person's label, such as --subject 01.");
        }

        if (PlainPath(call) is not null)
        {
            throw new BadInputException($"Give either {_path!.Name} or --bids.");
        }

        // Making the path refuses a label that BIDS does not allow.
        var name = new BidsName(root, subject, session, task);
        _ = name.HeaderPath;
        return name;
    }

    /// <summary>The free place that was asked for, or null if none was.</summary>
    public RecordingTarget? Target(Invocation call, string task = "mi")
    {
        if ((Bids(call, task)?.NextRun().HeaderPath ?? PlainPath(call)) is not { } path)
        {
            return null;
        }

        var target = new RecordingTarget(path);
        target.RequireFree();
        return target;
    }

    private string? PlainPath(Invocation call) => _path is null ? null : call.Get(_path);
}
