namespace Bci.Cli.Shell;

internal static class OwnProcess
{
    /// <summary>
    /// The words that start this bci again, whether it runs as a program or as <c>dotnet bci.dll</c>.
    /// </summary>
    public static string[] Command()
    {
        string host = Environment.ProcessPath!;
        bool hostedByDotnet = Path.GetFileNameWithoutExtension(host) == "dotnet";
        return hostedByDotnet ? [host, Path.Combine(AppContext.BaseDirectory, "bci.dll")] : [host];
    }
}
