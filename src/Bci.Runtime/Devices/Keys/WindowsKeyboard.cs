using System.Runtime.InteropServices;
using Bci.Core;

namespace Bci.Runtime.Devices.Keys;

/// <summary>Presses keys with SendInput, by scan code, since many games read nothing else.</summary>
internal sealed partial class WindowsKeyboard : IKeyboard
{
    private const uint KeyboardInput = 1;
    private const uint ExtendedFlag = 1;
    private const uint UpFlag = 2;
    private const uint ScanCodeFlag = 8;
    private const uint VirtualKeyToScanCode = 0;

    public void Set(Key key, bool isDown)
    {
        var input = new Input
        {
            Type = KeyboardInput,
            ScanCode = (ushort)MapVirtualKey(key.VirtualKey, VirtualKeyToScanCode),
            Flags = ScanCodeFlag | (key.IsExtended ? ExtendedFlag : 0) | (isDown ? 0 : UpFlag),
        };
        if (SendInput(count: 1, input, Marshal.SizeOf<Input>()) != 1)
        {
            throw new DeviceException("Windows refuses key presses. Run bci on an unlocked desktop, not as a service.");
        }
    }

    public void Dispose() { }

    [LibraryImport("user32.dll", EntryPoint = "MapVirtualKeyW")]
    private static partial uint MapVirtualKey(uint code, uint mapping);

    [LibraryImport("user32.dll")]
    private static partial uint SendInput(uint count, in Input input, int size);

    // INPUT with its KEYBDINPUT, as 64-bit Windows lays them out.
    [StructLayout(LayoutKind.Explicit, Size = 40)]
    private struct Input
    {
        [FieldOffset(0)]
        public uint Type;

        [FieldOffset(10)]
        public ushort ScanCode;

        [FieldOffset(12)]
        public uint Flags;
    }
}
