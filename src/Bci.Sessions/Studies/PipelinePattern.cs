using System.Text.RegularExpressions;

namespace Bci.Sessions.Studies;

/// <summary>Braces list alternatives: <c>{picard,sobi}+psd+{lda,lr}</c> stands for four pipelines.</summary>
internal static partial class PipelinePattern
{
    /// <summary>The pipelines' names in lower case, without spaces or empty steps.</summary>
    public static IEnumerable<string> Expand(string pattern)
    {
        Match braces = InnermostBraces().Match(pattern);
        if (!braces.Success)
        {
            const StringSplitOptions Tidy = StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries;
            return [string.Join('+', pattern.ToLowerInvariant().Split('+', Tidy))];
        }

        string before = pattern[..braces.Index];
        string after = pattern[(braces.Index + braces.Length)..];
        string[] choices = braces.Groups[1].Value.Split(',');
        return choices.SelectMany(choice => Expand(before + choice + after));
    }

    [GeneratedRegex(@"\{([^{}]*)\}")]
    private static partial Regex InnermostBraces();
}
