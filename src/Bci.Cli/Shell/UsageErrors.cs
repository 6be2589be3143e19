using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;
using Bci.Formats.Text;

namespace Bci.Cli.Shell;

/// <summary>Says what is wrong with a command line, and what was probably meant.</summary>
internal static class UsageErrors
{
    /// <summary>Null if nothing is.</summary>
    public static string? Describe(ParseResult parsed, string[] args)
    {
        string? errors =
            parsed.Errors.Count == 0 ? null : string.Join('\n', parsed.Errors.Select(error => error.Message));
        if (parsed.CommandResult.Command is not BciCommand command)
        {
            IEnumerable<string> names = parsed.CommandResult.Command.Subcommands.Select(known => known.Name);
            return errors is null
                ? null
                : $"{(args is [[not '-', ..] word, ..] ? Unknown("command", word, names) : errors)}\nRun 'bci --help' for the commands.";
        }

        string? fault =
            parsed.Action is not HelpAction && !args.Contains("--") && MistypedOption(parsed) is { } option
                ? Unknown("option", option, command.Options.Select(known => known.Name))
                : errors;
        return fault is null
            ? null
            : $"{fault}\nExample: {command.Example}\nRun 'bci {command.Name} --help' for the options.";
    }

    // The parser takes any word that it does not know for a file name.
    private static string? MistypedOption(ParseResult parsed) =>
        parsed
            .CommandResult.Children.OfType<ArgumentResult>()
            .SelectMany(argument => argument.Tokens)
            .Select(token => token.Value)
            .Concat(parsed.UnmatchedTokens)
            .FirstOrDefault(word =>
                word.StartsWith('-')
                && word.TrimStart('-') is [var first, ..]
                && char.IsLetter(first)
                && !Path.Exists(word)
            )
            ?.Split('=')[0];

    private static string Unknown(string kind, string word, IEnumerable<string> names) =>
        $"There is no {kind} '{Phrases.Short(word)}'. The nearest is '{Phrases.Nearest(word, names)}'.";
}
