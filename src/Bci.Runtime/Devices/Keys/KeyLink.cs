using Bci.Core;
using Bci.Runtime.Devices.Links;

namespace Bci.Runtime.Devices.Keys;

/// <summary>Key presses. A message is 1 for down or 0 for up, and then indices into <see cref="Key.All"/>.</summary>
internal sealed class KeyLink : IDeviceLink
{
    private readonly IKeyboard _keyboard;

    /// <param name="messages">All that will be sent.</param>
    public KeyLink(IEnumerable<byte[]> messages)
    {
        if (OperatingSystem.IsWindows())
        {
            _keyboard = new WindowsKeyboard();
        }
        else if (OperatingSystem.IsMacOS())
        {
            _keyboard = new MacKeyboard();
        }
        else
        {
            _keyboard = new X11Keyboard(Environment.GetEnvironmentVariable("DISPLAY"), messages.SelectMany(KeysOf));
        }
    }

    /// <param name="names">Such as "Left" or "Shift+A".</param>
    /// <param name="what">What an error calls the text.</param>
    public static byte[] Press(string names, string what) => [1, .. Indices(names, what)];

    /// <inheritdoc cref="Press"/>
    public static byte[] Release(string names, string what) => [0, .. Indices(names, what).Reverse()];

    public void Send(byte[] message)
    {
        foreach (Key key in KeysOf(message))
        {
            _keyboard.Set(key, isDown: message[0] == 1);
        }
    }

    public void Check() => _keyboard.Check();

    public void Dispose() => _keyboard.Dispose();

    private static IEnumerable<Key> KeysOf(byte[] message) => message.Skip(1).Select(index => Key.All[index]);

    private static IEnumerable<byte> Indices(string names, string what)
    {
        List<Key> keys = [.. Key.All];
        foreach (string name in names.Split('+', StringSplitOptions.TrimEntries))
        {
            int index = keys.FindIndex(key => key.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
            if (index < 0)
            {
                throw new BadInputException($"{what} has the key '{name}'. There are {Key.Choices}; + joins them.");
            }

            yield return (byte)index;
        }
    }
}
