namespace Bci.Formats.Text;

/// <summary>
/// Carries control characters through formats that cannot hold them, as Unicode's pictures of them: a line feed becomes
/// ␊.
/// </summary>
internal static class ControlPictures
{
    private const char First = '\u2400';

    public static string Encode(string text) =>
        text.AsSpan().ContainsAnyInRange('\0', '\x1F') ? string.Concat(text.Select(ToPicture)) : text;

    public static string Decode(string text) =>
        text.AsSpan().ContainsAnyInRange(First, '\u241F') ? string.Concat(text.Select(FromPicture)) : text;

    private static char ToPicture(char c) => c < ' ' ? (char)(First + c) : c;

    private static char FromPicture(char c) => c is >= First and <= '\u241F' ? (char)(c - First) : c;
}
