namespace Bci.Runtime.Outputs;

internal static class WriteFailures
{
    /// <summary>
    /// Whether a write failed for the disk's sake. .NET reports a file that is too large as an argument out of range.
    /// </summary>
    public static bool Is(Exception failure) =>
        failure is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException or Core.BadInputException;

    /// <summary>For clearing up after a failure that has been reported.</summary>
    public static void Ignore(Action write)
    {
        try
        {
            write();
        }
        catch (Exception failure) when (Is(failure))
        {
            // The disk is still full.
        }
    }
}
