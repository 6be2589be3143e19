namespace Bci.Runtime.Devices.Keys;

/// <summary>A key that can be pressed, as each system numbers it.</summary>
/// <param name="Keysym">X11's symbol.</param>
/// <param name="VirtualKey">Windows's code.</param>
/// <param name="MacCode">macOS's code, which is a place on the ANSI keyboard.</param>
internal sealed record Key(string Name, uint Keysym, ushort VirtualKey, ushort MacCode)
{
    public const string Choices =
        "A to Z, 0 to 9, F1 to F12, Left, Right, Up, Down, Space, Enter, Tab, Escape, PageUp, PageDown, "
        + "Shift, Control and Alt";

    public static IReadOnlyList<Key> All { get; } = Table();

    /// <summary>Whether Windows tells it from its twin on the number pad by a flag.</summary>
    public bool IsExtended => VirtualKey is >= 0x21 and <= 0x28;

    private static List<Key> Table()
    {
        List<Key> keys =
        [
            new("Left", 0xFF51, 0x25, 123),
            new("Up", 0xFF52, 0x26, 126),
            new("Right", 0xFF53, 0x27, 124),
            new("Down", 0xFF54, 0x28, 125),
            new("PageUp", 0xFF55, 0x21, 116),
            new("PageDown", 0xFF56, 0x22, 121),
            new("Space", 0x20, 0x20, 49),
            new("Enter", 0xFF0D, 0x0D, 36),
            new("Tab", 0xFF09, 0x09, 48),
            new("Escape", 0xFF1B, 0x1B, 53),
            new("Shift", 0xFFE1, 0xA0, 56),
            new("Control", 0xFFE3, 0xA2, 59),
            new("Alt", 0xFFE9, 0xA4, 58),
        ];

        ushort[] macLetters =
        [
            0,
            11,
            8,
            2,
            14,
            3,
            5,
            4,
            34,
            38,
            40,
            37,
            46,
            45,
            31,
            35,
            12,
            15,
            1,
            17,
            32,
            9,
            13,
            7,
            16,
            6,
        ];
        foreach ((int i, ushort mac) in macLetters.Index())
        {
            keys.Add(new Key($"{(char)('A' + i)}", (uint)('a' + i), (ushort)('A' + i), mac));
        }

        ushort[] macDigits = [29, 18, 19, 20, 21, 23, 22, 26, 28, 25];
        foreach ((int i, ushort mac) in macDigits.Index())
        {
            keys.Add(new Key($"{i}", (uint)('0' + i), (ushort)('0' + i), mac));
        }

        ushort[] macFunctions = [122, 120, 99, 118, 96, 97, 98, 100, 101, 109, 103, 111];
        foreach ((int i, ushort mac) in macFunctions.Index())
        {
            keys.Add(new Key($"F{i + 1}", (uint)(0xFFBE + i), (ushort)(0x70 + i), mac));
        }

        return keys;
    }
}
