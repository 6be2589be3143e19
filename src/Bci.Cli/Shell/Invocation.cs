using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Bci.Cli.Shell;

/// <summary>One run of a command: its arguments, its request to stop, and its two output streams.</summary>
/// <param name="stop">Cancelled by Ctrl+C and the other <see cref="StopSignals"/>.</param>
internal sealed class Invocation(ParseResult arguments, bool json, CancellationToken stop)
{
    private static JsonSerializerOptions Indented => new() { WriteIndented = true };

    public bool Json => json;

    public CancellationToken Stop => stop;

    public T? Get<T>(Option<T> option) => arguments.GetValue(option);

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
