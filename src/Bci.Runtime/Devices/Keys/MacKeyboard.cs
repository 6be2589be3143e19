using System.Runtime.InteropServices;
using Bci.Core;

namespace Bci.Runtime.Devices.Keys;

/// <summary>Presses keys by posting Quartz events.</summary>
internal sealed partial class MacKeyboard : IKeyboard
{
    private const string CoreGraphics = "/System/Library/Frameworks/CoreGraphics.framework/CoreGraphics";
    private const string CoreFoundation = "/System/Library/Frameworks/CoreFoundation.framework/CoreFoundation";
    private const uint HardwareEventTap = 0;

    public void Set(Key key, bool isDown)
    {
        nint keyEvent = CGEventCreateKeyboardEvent(source: 0, key.MacCode, isDown);
        if (keyEvent == 0)
        {
            throw new DeviceException("macOS refuses key presses. Run bci in a desktop session.");
        }

        CGEventPost(HardwareEventTap, keyEvent);
        CFRelease(keyEvent);
    }

    // Without the permission, events are dropped silently.
    public void Check()
    {
        if (!CGPreflightPostEventAccess())
        {
            throw new DeviceException(
                "Key presses need a permission. Give it to the terminal in Privacy & Security, under Accessibility."
            );
        }
    }

    public void Dispose() { }

    [LibraryImport(CoreGraphics)]
    private static partial nint CGEventCreateKeyboardEvent(
        nint source,
        ushort keyCode,
        [MarshalAs(UnmanagedType.U1)] bool isDown
    );

    [LibraryImport(CoreGraphics)]
    private static partial void CGEventPost(uint tap, nint keyEvent);

    [LibraryImport(CoreGraphics)]
    [return: MarshalAs(UnmanagedType.U1)]
    private static partial bool CGPreflightPostEventAccess();

    [LibraryImport(CoreFoundation)]
    private static partial void CFRelease(nint value);
}
