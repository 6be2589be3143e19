using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;
using Bci.Formats.Text;

namespace Bci.Cli.Shell;

/// <summary>Says what is wrong with a command line, and what was probably meant.</summary>
internal static class UsageErrors
{
    /// <summary>Null if nothing is.</summary>
    public static string? Describe(ParseResult parsed, string[] args) =>
        parsed.CommandResult.Command is BciCommand command
            ? OptionFault(command, parsed, args)
            : CommandFault(parsed, args);

    private static string? CommandFault(ParseResult parsed, string[] args)
    {
        string? fault = ParserErrors(parsed);
        if (fault is null)
        {
            return null;
        }

        string word = args.FirstOrDefault("");
        if (word.Length > 0 && !word.StartsWith('-'))
        {
            fault = Unknown("command", word, parsed.CommandResult.Command.Subcommands.Select(known => known.Name));
        }

        return $"{fault}\nRun 'bci --help' for the commands.";
    }

    private static string? OptionFault(BciCommand command, ParseResult parsed, string[] args)
    {
        string? fault = ParserErrors(parsed);
        if (parsed.Action is not HelpAction && !args.Contains("--") && MistypedOption(parsed) is { } option)
        {
            IEnumerable<Option> options = command.Options.Concat(command.Parent?.Options ?? []);
            fault = Unknown("option", option, options.Select(known => known.Name));
        }

        string name = $"{command.Parent?.Name} {command.Name}".Trim();
        return fault is null ? null : $"{fault}\nExample: {command.Example}\nRun 'bci {name} --help' for the options.";
    }

    private static string? ParserErrors(ParseResult parsed) =>
        parsed.Errors.Count == 0 ? null : string.Join('\n', parsed.Errors.Select(error => error.Message));

    // The parser takes any word that it does not know for a file name.
    private static string? MistypedOption(ParseResult parsed)
    {
        IEnumerable<ArgumentResult> arguments = parsed.CommandResult.Children.OfType<ArgumentResult>();
        IEnumerable<string> words = arguments.SelectMany(argument => argument.Tokens).Select(token => token.Value);
        string? mistyped = words.Concat(parsed.UnmatchedTokens).FirstOrDefault(LooksLikeOption);
        return mistyped?.Split('=')[0];
    }

    private static bool LooksLikeOption(string word)
    {
        string name = word.TrimStart('-');
        return word.StartsWith('-') && name.Length > 0 && char.IsLetter(name[0]) && !Path.Exists(word);
    }

    private static string Unknown(string kind, string word, IEnumerable<string> names) =>
        $"There is no {kind} '{Phrases.Short(word)}'. The nearest is '{Phrases.Nearest(word, names)}'.";
}
