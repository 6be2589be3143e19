using System.Runtime.InteropServices;
using Bci.Core;
using Microsoft.Win32.SafeHandles;

namespace Bci.Calibration.Storage;

/// <summary>Floats in a temporary file that only this process can open. Any thread may read and write.</summary>
/// <remarks>The file goes when the object is collected or the process ends, even by a crash.</remarks>
internal sealed class ScratchFile
{
    /// <summary>Up to this many values, 64 MB, are better kept in memory.</summary>
    public const long MostValuesInMemory = 16_000_000;

    // A session may be recording to the same disk.
    private const long SpareBytes = 2_000_000_000;

    private readonly SafeFileHandle _handle;

    private ScratchFile(SafeFileHandle handle) => _handle = handle;

    /// <returns>Null if the values are few, or the temporary folder cannot take them. Memory has to do then.</returns>
    public static ScratchFile? IfLarge(long values) =>
        values > MostValuesInMemory ? TryCreate(Path.GetTempPath(), values) : null;

    /// <returns>Null if the folder is missing, read-only or short of room.</returns>
    public static ScratchFile? TryCreate(string folder, long values)
    {
        try
        {
            bool hasRoom = new DriveInfo(folder).AvailableFreeSpace >= (values * sizeof(float)) + SpareBytes;
            return hasRoom ? new ScratchFile(Open(Path.Combine(folder, $"bci-{Guid.NewGuid():N}.tmp"))) : null;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return null;
        }
    }

    /// <param name="offset">In values.</param>
    public void Write(long offset, ReadOnlySpan<float> values)
    {
        try
        {
            RandomAccess.Write(_handle, MemoryMarshal.AsBytes(values), offset * sizeof(float));
        }
        catch (Exception failure) when (failure is IOException or ArgumentOutOfRangeException)
        {
            throw new BadInputException(
                $"Cannot write a temporary file in '{Path.GetTempPath()}': {failure.Message} "
                    + "Make room there, or name another folder in TMPDIR (TMP on Windows).",
                failure
            );
        }
    }

    /// <summary>Reads values that have been written.</summary>
    public float[] Read(long offset, int count)
    {
        float[] values = GC.AllocateUninitializedArray<float>(count);
        Span<byte> bytes = MemoryMarshal.AsBytes(values.AsSpan());
        int filled = 0;
        while (filled < bytes.Length)
        {
            int read = RandomAccess.Read(_handle, bytes[filled..], (offset * sizeof(float)) + filled);
            filled += read > 0 ? read : throw new EndOfStreamException("A temporary file has been cut short.");
        }

        return values;
    }

    private static SafeFileHandle Open(string path)
    {
        var options = new FileStreamOptions
        {
            Mode = FileMode.CreateNew,
            Access = FileAccess.ReadWrite,
            Share = FileShare.None,
            BufferSize = 0,
        };
        if (OperatingSystem.IsWindows())
        {
            return File.OpenHandle(path, options.Mode, options.Access, options.Share, FileOptions.DeleteOnClose);
        }

        // It holds a person's EEG. Only a stream can set the mode as it creates a file.
        options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        new FileStream(path, options).Dispose();
        try
        {
            return File.OpenHandle(path, FileMode.Open, options.Access, options.Share);
        }
        finally
        {
            File.Delete(path);
        }
    }
}
