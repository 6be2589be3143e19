using Bci.Formats.Text;

namespace Bci.Formats.BrainVision;

/// <summary>The INI-like syntax that header and marker files share.</summary>
internal static class BrainVisionText
{
    /// <summary>Our own section of a header: the kinds that a channel's name and unit do not show.</summary>
    public const string KindsSection = "Channel Kinds";

    private const string Comma = @"\1";

    // A word joiner, which is invisible, keeps a real backslash and 1 from reading as a comma.
    private const string NotAComma = "\\\u20601";

    public static string Escape(string text) =>
        ControlPictures
            .Encode(text)
            .Replace(Comma, NotAComma, StringComparison.Ordinal)
            .Replace(",", Comma, StringComparison.Ordinal);

    public static string Unescape(string field) =>
        ControlPictures.Decode(
            field
                .Replace(Comma, ",", StringComparison.Ordinal)
                .Replace('\x01', ',')
                .Replace(NotAComma, Comma, StringComparison.Ordinal)
        );

    /// <summary>
    /// The lines before the free text of [Comment], with section and key in upper case. A comment has the key ";".
    /// </summary>
    public static IEnumerable<(string Section, string Key, string Value)> Entries(string text)
    {
        using var reader = new StringReader(text);
        string section = "";
        while (reader.ReadLine()?.Trim() is { } line)
        {
            int close = line.IndexOf(']', StringComparison.Ordinal);
            int equals = line.IndexOf('=', StringComparison.Ordinal);
            if (line.StartsWith('[') && close > 0)
            {
                section = line[1..close].Trim().ToUpperInvariant();
            }
            else if (line.StartsWith(';'))
            {
                yield return (section, ";", line);
            }
            else if (section != "COMMENT" && equals > 0)
            {
                yield return (section, line[..equals].TrimEnd().ToUpperInvariant(), line[(equals + 1)..].TrimStart());
            }
        }
    }
}
