using System.CommandLine;
using Bci.Calibration;
using Bci.Calibration.Storage;
using Bci.Cli.Options;
using Bci.Cli.Shell;

namespace Bci.Cli.Functional;

/// <summary>A command that analyses chosen channels of recordings and can draw what it found.</summary>
internal abstract class AnalysisCommand : BciCommand
{
    protected const string AnyRecording = "A recording in any format that 'bci info' reads.";

    private readonly Option<string> _channels = new("--channels") { HelpName = "C3,Cz,C4" };
    private readonly Option<string> _report = new("--report")
    {
        Description = "A page with the plots.",
        HelpName = "R.html",
    };

    /// <param name="usualChannels">What is used without <c>--channels</c>.</param>
    protected AnalysisCommand(string name, string description, string example, string usualChannels = "all EEG")
        : base(name, description, example)
    {
        _channels.Description = $"The channels to use. Default: {usualChannels}.";
        Add(_channels);
        Add(_report);
        Reading = new RecordingOptions(this);
    }

    /// <summary>For the commands that draw random numbers to add.</summary>
    protected Option<int> Seed { get; } = new("--seed") { Description = "The seed of all randomness.", HelpName = "N" };

    protected RecordingOptions Reading { get; }

    protected static Option<T> Setting<T>(string name, string helpName, T usual, string description) =>
        new(name)
        {
            Description = description,
            HelpName = helpName,
            DefaultValueFactory = _ => usual,
        };

    /// <summary>One of some words; the first is the default.</summary>
    /// <remarks>Words, unlike the library's enumerations, load nothing at start-up.</remarks>
    protected static Option<string> Choice(string name, string description, params string[] words) =>
        new Option<string>(name) { Description = description, DefaultValueFactory = _ => words[0] }.AcceptOnlyFromAmong(
            words
        );

    protected static string Wrote(string? report) =>
        report is null ? "Add --report R.html for the plots." : $"Wrote {report}.";

    /// <summary>The option as it can be pasted into a shell.</summary>
    protected static string ChannelsOption(IEnumerable<string> names)
    {
        string list = string.Join(',', names);
        if (list.All(c => char.IsLetterOrDigit(c) || c is ',' or '.' or '-' or '_'))
        {
            return $"--channels {list}";
        }

        string escapedQuote = OperatingSystem.IsWindows() ? "''" : @"'\''";
        return $"--channels '{list.Replace("'", escapedQuote, StringComparison.Ordinal)}'";
    }

    protected string[]? Channels(Invocation call) => OptionText.Words(call.Get(_channels));

    /// <summary>The report's path, if any, once it is known to be writable.</summary>
    protected string? Report(Invocation call)
    {
        OutputPaths.Require(call.Get(_report), ".html");
        return call.Get(_report);
    }

    /// <summary>Runs seeded work that Ctrl+C can stop, under a progress bar.</summary>
    protected T Fit<T>(Invocation call, string label, Func<FitContext, T> work)
    {
        using var heapLimit = new HeapLimit();
        return ProgressBar.During(label, progress => work(new FitContext(call.Get(Seed), progress, call.Stop)));
    }
}
