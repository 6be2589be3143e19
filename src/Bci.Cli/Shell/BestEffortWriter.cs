using System.Text;

namespace Bci.Cli.Shell;

/// <summary>Drops the text that cannot be written, as to a full disk or a terminal that has closed.</summary>
internal sealed class BestEffortWriter(TextWriter inner) : TextWriter
{
    public override Encoding Encoding => inner.Encoding;

    /// <summary>
    /// From here on, no write to <see cref="Console.Error"/> throws, and neither does one to a terminal on standard
    /// output. A result that cannot be written to a file is still an error.
    /// </summary>
    public static void GuardConsole()
    {
        Console.SetError(new BestEffortWriter(Console.Error));
        if (!Console.IsOutputRedirected)
        {
            Console.SetOut(new BestEffortWriter(Console.Out));
        }
    }

    public override void Write(char value) => Write(value.ToString());

    public override void Write(char[] buffer, int index, int count) => Write(new string(buffer, index, count));

    public override void WriteLine(string? value) => Write(value + NewLine);

    public override void Write(string? value)
    {
        try
        {
            inner.Write(value);
        }
        catch (Exception failure)
            when (failure is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            // The last two are how .NET reports a closed descriptor and a file size limit.
        }
    }
}
