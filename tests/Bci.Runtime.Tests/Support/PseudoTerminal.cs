using System.Runtime.InteropServices;
using System.Text;

namespace Bci.Testing;

/// <summary>A serial device for tests: the far end of a pseudo-terminal, reached by a link as udev makes one.</summary>
internal sealed partial class PseudoTerminal : IDisposable
{
    // O_RDWR, O_NOCTTY, O_NONBLOCK and O_CLOEXEC on Linux.
    private const int OpenFlags = 0x2 | 0x100 | 0x800 | 0x80000;

    private readonly string _link;
    private readonly int _device;
    private readonly int _port;
    private readonly List<byte> _received = [];
    private bool _isUnplugged;

    public PseudoTerminal(string link)
    {
        _link = link;
        _device = Open("/dev/ptmx", OpenFlags);
        byte[] name = new byte[64];
        Assert.Equal(0, Unlock(_device));
        Assert.Equal(0, NameOfPort(_device, name, name.Length));
        string path = Encoding.ASCII.GetString(name).TrimEnd('\0');
        _port = Open(path, OpenFlags);
        File.CreateSymbolicLink(link, path);
    }

    /// <summary>All that has been written to the port.</summary>
    public byte[] Bytes
    {
        get
        {
            byte[] buffer = new byte[4096];
            int count = _isUnplugged ? 0 : (int)Read(_device, buffer, buffer.Length);
            _received.AddRange(buffer[..Math.Max(0, count)]);
            return [.. _received];
        }
    }

    public string[] Lines => Encoding.UTF8.GetString(Bytes).Split('\n')[..^1];

    /// <summary>While it is stuck, writes to the port block.</summary>
    public void SetStuck(bool isStuck) => Assert.Equal(0, Flow(_port, action: isStuck ? 0 : 1));

    /// <summary>Unplugs it.</summary>
    public void Dispose()
    {
        if (!_isUnplugged)
        {
            _isUnplugged = true;
            File.Delete(_link);
            _ = Close(_port);
            _ = Close(_device);
        }
    }

    [LibraryImport("libc", EntryPoint = "open", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);

    [LibraryImport("libc", EntryPoint = "unlockpt")]
    private static partial int Unlock(int file);

    [LibraryImport("libc", EntryPoint = "ptsname_r")]
    private static partial int NameOfPort(int file, [Out] byte[] name, nint length);

    [LibraryImport("libc", EntryPoint = "read")]
    private static partial nint Read(int file, [Out] byte[] buffer, nint length);

    [LibraryImport("libc", EntryPoint = "tcflow")]
    private static partial int Flow(int file, int action);

    [LibraryImport("libc", EntryPoint = "close")]
    private static partial int Close(int file);
}

internal sealed class LinuxFactAttribute : FactAttribute
{
    public LinuxFactAttribute() => Skip = OperatingSystem.IsLinux() ? null : "It needs Linux's pseudo-terminals.";
}
