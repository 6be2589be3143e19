using System.Runtime.InteropServices;
using Bci.Core;

namespace Bci.Formats.Files;

/// <summary>Random access to a file's bytes. Nothing is allocated for bytes that the file does not hold.</summary>
internal sealed class InputFile(string name, FileStream stream) : IDisposable
{
    private const int ReadAheadBytes = 1 << 12;
    private const int SequentialReadAheadBytes = 1 << 17;
    private readonly Microsoft.Win32.SafeHandles.SafeFileHandle _handle = stream.SafeFileHandle;
    private byte[] _window = [];
    private long _windowStart;
    private int _windowLength;

    public long Length { get; } = stream.Length;

    public static InputFile Open(string path) => new(path, OpenStream(path));

    /// <summary>Opens a file that a recorder may still be writing, and explains why it cannot be opened.</summary>
    public static FileStream OpenStream(string path)
    {
        if (!File.Exists(path))
        {
            throw new BadInputException(
                Directory.Exists(path)
                    ? $"'{path}' is a folder. Name a file in it."
                    : $"The file '{path}' does not exist. Check its name and folder."
            );
        }

        try
        {
            var opened = new FileStream(
                path,
                FileMode.Open,
                FileAccess.Read,
                FileShare.ReadWrite | FileShare.Delete,
                bufferSize: 0
            );
            if (opened.CanSeek)
            {
                return opened;
            }

            opened.Dispose();
            throw new BadInputException($"'{path}' is a pipe or a device. Save it as a file first.");
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new BadInputException($"Cannot open '{path}': {failure.Message} Check its permissions.", failure);
        }
    }

    /// <summary>A temporary file that only this user can read, and that is gone when it is closed.</summary>
    public static InputFile Spool(string name, Action<Stream> write)
    {
        string path = Path.GetTempFileName();
        var spool = new FileStream(
            path,
            FileMode.Open,
            FileAccess.ReadWrite,
            FileShare.None,
            1 << 16,
            FileOptions.DeleteOnClose
        );
        try
        {
            if (!OperatingSystem.IsWindows())
            {
                File.Delete(path); // Unlinked now, it cannot outlive a killed process.
            }

            write(spool);
            spool.Flush();
            return new InputFile(name, spool);
        }
        catch
        {
            spool.Dispose();
            throw;
        }
    }

    /// <summary>The bytes at an offset, valid until the next call.</summary>
    public ReadOnlySpan<byte> View(long offset, int count)
    {
        if (offset < 0 || count < 0 || count > Length - offset)
        {
            throw CutShort();
        }

        if (offset < _windowStart || offset + count > _windowStart + _windowLength)
        {
            bool sequential =
                _windowLength > 0 && offset >= _windowStart && offset < _windowStart + _windowLength + ReadAheadBytes;
            int length = (int)
                Math.Min(Math.Max(count, sequential ? SequentialReadAheadBytes : ReadAheadBytes), Length - offset);
            _window = _window.Length < length ? new byte[length] : _window;
            Fill(offset, _window.AsSpan(0, length));
            _windowStart = offset;
            _windowLength = length;
        }

        return _window.AsSpan((int)(offset - _windowStart), count);
    }

    /// <summary>A little-endian number.</summary>
    public T Number<T>(long offset)
        where T : unmanaged => MemoryMarshal.Read<T>(View(offset, System.Runtime.CompilerServices.Unsafe.SizeOf<T>()));

    public bool StartsWith(ReadOnlySpan<byte> magic) =>
        Length >= magic.Length && View(0, magic.Length).SequenceEqual(magic);

    public void Fill(long offset, Span<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            int count = RandomAccess.Read(_handle, bytes, offset);
            bytes = count > 0 ? bytes[count..] : throw CutShort();
            offset += count;
        }
    }

    public void Dispose() => stream.Dispose();

    private BadInputException CutShort() =>
        new(
            $"Cannot read '{name}': it ends after {Length} bytes, before what its header describes. "
                + "It is cut short or damaged; copy or export it again."
        );
}
