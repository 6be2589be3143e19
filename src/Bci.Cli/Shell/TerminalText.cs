namespace Bci.Cli.Shell;

internal static class TerminalText
{
    /// <summary>Replaces control characters except line ends, so that no name can steer the terminal.</summary>
    public static string Clean(string text) =>
        string.Concat(text.Select(c => char.IsControl(c) && c != '\n' ? '\uFFFD' : c));
}
