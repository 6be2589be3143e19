namespace Bci.Runtime.Outputs;

internal static class WriteFailures
{
    /// <summary>Whether a write failed for the disk's sake. .NET reports a file too large for its file system as an argument out of range.</summary>
    public static bool Is(Exception failure) =>
        failure is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException or Core.BadInputException;
}
