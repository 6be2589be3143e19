using System.Text;
using Bci.Core;

namespace Bci.Formats.Files;

/// <summary>
/// A file that appears whole or not at all: it is written beside its place, and renamed by <see cref="Commit"/>.
/// </summary>
internal sealed class AtomicFile : IDisposable
{
    private readonly string _partPath;
    private readonly FileStream _stream;

    public AtomicFile(string path, int bufferBytes = 1 << 16)
    {
        Path = path;
        RequireFolder(path);
        _partPath = System.IO.Path.Combine(FolderOf(path), $".bci-{System.IO.Path.GetRandomFileName()}.part");
        try
        {
            _stream = new FileStream(_partPath, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, bufferBytes);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new BadInputException(
                $"Cannot write '{path}': no file can be made in its folder. "
                    + "Check the folder's permissions and free space.",
                failure
            );
        }
    }

    public string Path { get; }

    /// <summary>May be closed before <see cref="Commit"/>, as a writer over it does.</summary>
    public Stream Stream => _stream;

    public static void Write(string path, Action<Stream> write)
    {
        using var file = new AtomicFile(path);
        write(file.Stream);
        file.Commit();
    }

    public static void WriteBytes(string path, byte[] bytes)
    {
        using var file = new AtomicFile(path, bufferBytes: 0);
        file.Stream.Write(bytes);
        file.Commit();
    }

    /// <summary>UTF-8 without a BOM.</summary>
    public static void WriteText(string path, string text) => WriteBytes(path, Encoding.UTF8.GetBytes(text));

    /// <summary>
    /// Refuses a path that cannot be written. Call it before long work, so that the work is not lost.
    /// </summary>
    public static void RequireWritable(string path) => new AtomicFile(path).Dispose();

    public static void RequireFolder(string path)
    {
        if (string.IsNullOrWhiteSpace(path) || Directory.Exists(path) || System.IO.Path.EndsInDirectorySeparator(path))
        {
            throw new BadInputException($"Cannot write '{path}': it names a folder or nothing. Name a file.");
        }

        if (!Directory.Exists(FolderOf(path)))
        {
            throw new BadInputException(
                $"Cannot write '{path}': the folder '{FolderOf(path)}' does not exist. Create it, or choose another."
            );
        }

        // Renaming onto a device such as /dev/null would replace the device.
        if (!OperatingSystem.IsWindows() && FolderOf(path) is "/dev" or "/dev/fd")
        {
            throw new BadInputException($"Cannot write '{path}': it is a device. Name a file.");
        }
    }

    /// <summary>Puts everything on the disk, still under the temporary name.</summary>
    public void Close()
    {
        if (_stream.CanWrite)
        {
            _stream.Flush(flushToDisk: true);
            _stream.Dispose();
        }
    }

    public void Commit()
    {
        Close();
        File.Move(_partPath, Path, overwrite: true);
    }

    public void Dispose()
    {
        try
        {
            _stream.Dispose();
        }
        catch (Exception failure) when (IsOutOfRoom(failure))
        {
            // The file is being given up, so its last bytes do not matter, and the first failure must not be hidden.
        }

        File.Delete(_partPath);
    }

    /// <summary>
    /// A full disk; or a file too large for it, as above 4 GB on a FAT stick, which .NET reports as a bad length.
    /// </summary>
    public static bool IsOutOfRoom(Exception failure) =>
        failure is IOException
        || (
            failure is ArgumentOutOfRangeException
            && failure.Message.Contains("too large for the file system", StringComparison.Ordinal)
        );

    private static string FolderOf(string path) => System.IO.Path.GetDirectoryName(System.IO.Path.GetFullPath(path))!;
}
