using System.CommandLine;
using System.Globalization;
using System.Text.Json.Nodes;
using Bci.Calibration;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Sessions.Participants;
using Bci.Sessions.Results;

namespace Bci.Cli.Participants;

internal sealed class ImportSessionsCommand : BciCommand
{
    private readonly Argument<string> _id = DataOptions.IdArgument();
    private readonly Argument<string[]> _paths = new("PATH")
    {
        Description = "One a session, oldest first: a folder of 'bci session', a cued recording, or a folder of those.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string[]> _dates = new("--date")
    {
        Description = "For recordings: the day, once for each PATH. Default: today.",
        HelpName = "YYYY-MM-DD",
    };
    private readonly DataOptions _data;
    private readonly ClassOptions _classes;
    private readonly RecordingOptions _reading;

    public ImportSessionsCommand(DataOptions data)
        : base(
            "import",
            "Copy earlier sessions into a participant's home, with their models and scores.",
            "bci participants import P07 recordings/2026-03-02_101500"
        )
    {
        _data = data;
        Add(_id);
        Add(_paths);
        Add(_dates);
        _classes = new ClassOptions(this);
        _reading = new RecordingOptions(this);
    }

    public override ExitStatus Run(Invocation call)
    {
        Participant participant = _data.Read(call).Open(call.Get(_id));
        string[] paths = call.Get(_paths);
        DateTimeOffset[] dates = Array.ConvertAll(call.Get(_dates) ?? [], ParseDate);
        RequireFit(call, paths, dates);
        List<JsonObject> imported = [];
        foreach ((int index, string path) in paths.Index())
        {
            ImportResult result = FolderImport.IsSessionFolder(path)
                ? FolderImport.Run(participant, path, call.Stop)
                : ImportRecordings(call, participant, index, dates.Length > 0 ? dates[index] : DateTimeOffset.Now);
            Invocation.Warn(result.Warnings);
            Invocation.Note($"'{path}' is session {result.Session}.");
            imported.Add(
                new JsonObject
                {
                    ["path"] = path,
                    ["session"] = result.Session,
                    ["warnings"] = result.Warnings.ToJson(),
                }
            );
        }

        call.Print(
            new JsonObject { ["imported"] = imported.ToJson(row => row), ["model"] = participant.CurrentModel?.Path },
            TextColumns.Lines(ProgressText.Headers, ProgressDay.Of(participant).Select(ProgressText.Cells))
        );
        return ExitStatus.Done;
    }

    private static DateTimeOffset ParseDate(string text) =>
        DateTime.TryParseExact(
            text,
            "yyyy-MM-dd",
            CultureInfo.InvariantCulture,
            DateTimeStyles.AssumeLocal,
            out DateTime day
        )
        && day.Year >= 1900
        && day <= DateTime.Now
            ? day
            : throw new BadInputException($"--date '{text}' is not a past day such as 2026-03-02.");

    private void RequireFit(Invocation call, string[] paths, DateTimeOffset[] dates)
    {
        if (Array.Find(paths, path => !Path.Exists(path)) is { } missing)
        {
            throw new BadInputException($"'{missing}' does not exist. Check the path.");
        }

        if (dates.Length != 0 && dates.Length != paths.Length)
        {
            throw new BadInputException(
                $"--date is given {dates.Length} times for {paths.Length} sessions. Give it once for each."
            );
        }

        bool describesRecordings =
            dates.Length > 0
            || _classes.Classes(call) is not null
            || _classes.Rest(call) is not null
            || _reading.AreGiven(call);
        if (describesRecordings && Array.Find(paths, FolderImport.IsSessionFolder) is { } folder)
        {
            throw new BadInputException(
                $"'{folder}' is a folder of 'bci session', which knows its own date, classes and unit. "
                    + "Import it without those options."
            );
        }
    }

    private ImportResult ImportRecordings(Invocation call, Participant participant, int index, DateTimeOffset date)
    {
        string[] paths = call.Get(_paths);
        ClassCue[] classes = _classes.Classes(call) ?? [new("left", "left"), new("right", "right")];
        var options = new CalibrationOptions(classes) { RestCue = _classes.Rest(call) };
        using var progress = new ProgressBar("Calibrating");
        var import = new RecordingImport(
            participant,
            options,
            new FitContext(Progress: progress, Cancellation: call.Stop)
        );
        return import.Run(paths[index], _reading.For(call, index, paths.Length), date);
    }
}
