using System.Collections.Concurrent;
using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Bci.Cli.Shell;

/// <summary>One run of a command: its arguments, its request to stop, and its two output streams.</summary>
/// <param name="stop">Cancelled by Ctrl+C and the other <see cref="StopSignals"/>.</param>
internal sealed class Invocation(ParseResult arguments, bool json, CancellationToken stop)
{
    private readonly ConcurrentDictionary<Option, bool> _read = new();

    private static JsonSerializerOptions Indented => new() { WriteIndented = true };

    public bool Json => json;

    public CancellationToken Stop => stop;

    public T? Get<T>(Option<T> option)
    {
        _read[option] = true;
        return arguments.GetValue(option);
    }

    /// <summary>Whether it is on the command line, and not just at its default.</summary>
    public bool IsGiven(Option option) => arguments.GetResult(option) is { Implicit: false };

    /// <summary>Warns of those of the options that were given.</summary>
    /// <param name="where">Completes "--option has no effect ".</param>
    public void Ignore(string where, params IEnumerable<Option> options)
    {
        foreach (Option option in options.Where(IsGiven))
        {
            _read[option] = true;
            Warn($"{option.Name} has no effect {where}.");
        }
    }

    /// <summary>After the command: warns of each option that was given and that it never looked at.</summary>
    public void WarnOfUnread(IEnumerable<Option> options) =>
        Ignore("on this use of the command", options.Where(option => !_read.ContainsKey(option)));

    public T Get<T>(Argument<T> argument) => arguments.GetValue(argument)!;

    /// <summary>Prints the result on standard output, in the form that was asked for.</summary>
    public void Print(JsonObject result, string text) =>
        Console.WriteLine(json ? result.ToJsonString(Indented) : TerminalText.Clean(text));

    /// <param name="lines">Not enumerated if JSON was asked for.</param>
    public void Print(JsonObject result, IEnumerable<string> lines) =>
        Print(result, json ? "" : string.Join('\n', lines));

    /// <summary>Tells the user what is going on, on standard error.</summary>
    public static void Note(string message) => Console.Error.WriteLine(TerminalText.Clean(message));

    public static void Warn(params IEnumerable<string> warnings)
    {
        foreach (string warning in warnings)
        {
            Note($"warning: {warning}");
        }
    }
}
