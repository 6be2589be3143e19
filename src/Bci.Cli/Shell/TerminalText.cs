namespace Bci.Cli.Shell;

internal static class TerminalText
{
    /// <summary>Replaces control characters other than line ends, so that a name or marker cannot steer the terminal.</summary>
    public static string Clean(string text) =>
        string.Concat(text.Select(c => char.IsControl(c) && c != '\n' ? '\uFFFD' : c));
}
