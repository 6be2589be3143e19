using System.Globalization;
using Bci.Core;

namespace Bci.Cli.Options;

/// <summary>The forms that several options' values share.</summary>
internal static class OptionText
{
    /// <summary>Words with commas between them; null for an option that is not given.</summary>
    public static string[]? Words(string? text) =>
        text?.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);

    /// <summary>Two numbers with a hyphen between them; the first may be negative.</summary>
    public static (double From, double To) Range(string text, string option, string example)
    {
        int hyphen = text.LastIndexOf('-');
        if (
            hyphen > 0
            && double.TryParse(text[..hyphen], NumberStyles.Float, null, out double from)
            && double.TryParse(text[(hyphen + 1)..], NumberStyles.Float, null, out double to)
        )
        {
            return (from, to);
        }

        throw new BadInputException($"{option} '{text}' is not a range. Write it as in {option} {example}.");
    }
}
