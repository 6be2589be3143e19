using System.Diagnostics;

namespace Bci.Formats.Files;

/// <summary>A file that one holder at a time has open. One that a killed process left locks nothing.</summary>
internal sealed class FileLock : IDisposable
{
    private const int RetryMs = 20;

    private readonly FileStream _stream;

    private FileLock(string path) =>
        _stream = new FileStream(
            path,
            FileMode.OpenOrCreate,
            FileAccess.ReadWrite,
            FileShare.None,
            bufferSize: 0,
            FileOptions.DeleteOnClose
        );

    /// <returns>Null if another holder has it for longer than <paramref name="patience"/>.</returns>
    public static FileLock? TryTake(string path, TimeSpan patience)
    {
        var waited = Stopwatch.StartNew();
        while (true)
        {
            try
            {
                return new FileLock(path);
            }
            catch (IOException) when (waited.Elapsed < patience)
            {
                Thread.Sleep(RetryMs);
            }
            catch (IOException) when (File.Exists(path))
            {
                return null;
            }
        }
    }

    /// <summary>Needs no right to write.</summary>
    public static bool IsTaken(string path)
    {
        try
        {
            File.OpenHandle(path).Dispose();
            return false;
        }
        catch (IOException failure)
        {
            return failure is not (FileNotFoundException or DirectoryNotFoundException);
        }
    }

    public void Dispose() => _stream.Dispose();
}
