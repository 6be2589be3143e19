using System.Runtime.InteropServices;
using Bci.Core;

namespace Bci.Runtime.Devices.Keys;

/// <summary>Presses keys with the XTEST extension.</summary>
/// <remarks>It uses XCB, because Xlib ends the whole process when its display goes away.</remarks>
internal sealed unsafe partial class X11Keyboard : IKeyboard
{
    private const string Xcb = "libxcb.so.1";
    private const byte FakeInputOpcode = 2;
    private const int FakeInputBytes = 36;
    private const int CheckedRequest = 1;
    private const byte KeyPress = 2;
    private const byte KeyRelease = 3;

    // Byte offsets in the server's greeting, and in its reply with the keyboard's mapping.
    private const int LeastKeycodeAt = 34;
    private const int MostKeycodeAt = 35;
    private const int SymbolsPerKeycodeAt = 1;
    private const int SymbolsAt = 32;

    // XCB writes to this and remembers it, so it is never freed.
    private static readonly Extension* XTest = DescribeExtension("XTEST");

    private readonly string? _display;
    private readonly nint _connection;
    private readonly Dictionary<Key, byte> _keycodes = [];

    /// <param name="keys">Those that will be pressed. The keyboard's layout must have them.</param>
    public X11Keyboard(string? display, IEnumerable<Key> keys)
    {
        if (string.IsNullOrEmpty(display))
        {
            throw new DeviceException("Key presses need an X11 display, and DISPLAY is not set.");
        }

        if (!NativeLibrary.TryLoad(Xcb, out _))
        {
            throw new DeviceException($"Key presses need {Xcb}. Install it (on Debian: libxcb1).");
        }

        _display = display;
        _connection = Connect(display, screen: 0);
        try
        {
            Check();
            FindKeycodes(keys);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public void Set(Key key, bool isDown)
    {
        // XCB fills in the first four bytes. Zeros after the keycode mean "now, on the usual keyboard".
        byte* request = stackalloc byte[FakeInputBytes];
        request[4] = isDown ? KeyPress : KeyRelease;
        request[5] = _keycodes[key];

        // XCB uses the two parts before the one that it is given.
        Part* parts = stackalloc Part[3];
        parts[2] = new Part((nint)request, FakeInputBytes);
        var kind = new RequestKind(PartCount: 1, (nint)XTest, FakeInputOpcode, HasNoReply: 1);
        void* error = AwaitError(_connection, SendRequest(_connection, CheckedRequest, parts + 2, kind));
        if (error is not null)
        {
            NativeMemory.Free(error);
            throw new DeviceException($"The display {_display} refuses key presses.");
        }

        Check();
    }

    public void Check()
    {
        // Reading is what shows that the server has gone.
        for (void* next = PollForEvent(_connection); next is not null; next = PollForEvent(_connection))
        {
            NativeMemory.Free(next);
        }

        if (HasError(_connection) != 0)
        {
            throw Unreachable();
        }
    }

    public void Dispose() => Disconnect(_connection);

    [LibraryImport(Xcb, EntryPoint = "xcb_connect", StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint Connect(string display, nint screen);

    [LibraryImport(Xcb, EntryPoint = "xcb_disconnect")]
    private static partial void Disconnect(nint connection);

    [LibraryImport(Xcb, EntryPoint = "xcb_connection_has_error")]
    private static partial int HasError(nint connection);

    [LibraryImport(Xcb, EntryPoint = "xcb_poll_for_event")]
    private static partial void* PollForEvent(nint connection);

    [LibraryImport(Xcb, EntryPoint = "xcb_request_check")]
    private static partial void* AwaitError(nint connection, uint request);

    [LibraryImport(Xcb, EntryPoint = "xcb_get_setup")]
    private static partial byte* Greeting(nint connection);

    [LibraryImport(Xcb, EntryPoint = "xcb_get_keyboard_mapping")]
    private static partial uint RequestMapping(nint connection, byte firstKeycode, byte count);

    [LibraryImport(Xcb, EntryPoint = "xcb_get_keyboard_mapping_reply")]
    private static partial byte* AwaitMapping(nint connection, uint request, nint error);

    // Few machines have XCB's library for XTEST, so its one request is sent directly.
    [LibraryImport(Xcb, EntryPoint = "xcb_send_request")]
    private static partial uint SendRequest(nint connection, int flags, Part* parts, in RequestKind kind);

    private static Extension* DescribeExtension(string name)
    {
        var extension = (Extension*)NativeMemory.Alloc((nuint)sizeof(Extension));
        *extension = new Extension(Marshal.StringToCoTaskMemUTF8(name), Id: 0);
        return extension;
    }

    private DeviceException Unreachable() =>
        new($"The display {_display} cannot be reached, or lacks the XTEST extension.");

    private void FindKeycodes(IEnumerable<Key> keys)
    {
        byte* greeting = Greeting(_connection);
        byte first = greeting[LeastKeycodeAt];
        byte count = (byte)(greeting[MostKeycodeAt] - first + 1);
        byte* reply = AwaitMapping(_connection, RequestMapping(_connection, first, count), error: 0);
        if (reply is null)
        {
            throw Unreachable();
        }

        int perKeycode = reply[SymbolsPerKeycodeAt];
        uint[] symbols = new ReadOnlySpan<uint>(reply + SymbolsAt, count * perKeycode).ToArray();
        NativeMemory.Free(reply);
        foreach (Key key in keys)
        {
            int at = Array.IndexOf(symbols, key.Keysym);
            if (at < 0)
            {
                throw new DeviceException($"The keyboard layout of {_display} has no key {key.Name}. Choose another.");
            }

            _keycodes[key] = (byte)(first + (at / perKeycode));
        }
    }

    // xcb_extension_t, xcb_protocol_request_t and iovec.
    private readonly record struct Extension(nint Name, int Id);

    private readonly record struct RequestKind(nuint PartCount, nint Extension, byte Opcode, byte HasNoReply);

    private readonly record struct Part(nint Bytes, nuint Length);
}
