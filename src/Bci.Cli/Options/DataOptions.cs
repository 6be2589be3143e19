using System.CommandLine;
using Bci.Cli.Shell;
using Bci.Reports;
using Bci.Sessions.Participants;
using Bci.Sessions.Settings;

namespace Bci.Cli.Options;

/// <summary>The options that find the participants' data set, for a command and its subcommands.</summary>
internal sealed class DataOptions
{
    private readonly Option<string> _data = DataOption();
    private readonly Option<string> _config = LiveOptions.Text(
        "--config",
        "FILE",
        "The lab's settings, whose 'recordings' names the data set. Default: runtime.json in the current folder."
    );

    public DataOptions(Command command)
    {
        _data.Recursive = true;
        _config.Recursive = true;
        command.Add(_data);
        command.Add(_config);
    }

    public static Option<string> DataOption() =>
        LiveOptions.Text("--data", "FOLDER", "The participants' BIDS data set. Default: recordings.");

    public static Argument<string> IdArgument() => new("ID") { Description = "The participant, such as P07." };

    public static DataSet At(string folder) => new(folder) { Reports = new ParticipantReports() };

    public DataSet Read(Invocation call)
    {
        string fromSettings = RuntimeSettings.Load(call.Get(_config)).Recordings;
        return At(call.Get(_data) ?? fromSettings);
    }
}
