using System.Text;
using Bci.Core;
using Bci.Runtime.Devices.Keys;
using Bci.Runtime.Devices.Links;
using Bci.Runtime.Settings;
using Bci.Runtime.Sources;

namespace Bci.Runtime.Devices;

/// <summary>What a device is sent for one class. An empty message is not sent.</summary>
internal sealed record ClassMessages(string ClassName, byte[] On, byte[] Off);

/// <summary>A device's settings, checked, with its messages as bytes.</summary>
/// <param name="Open">Throws if the device is not there.</param>
internal sealed record DevicePlan(DeviceSettings Settings, ClassMessages[] Messages, Func<IDeviceLink> Open)
{
    private const int MostDevices = 16;
    private const int LongestName = 40;
    private const int LongestMessageBytes = 512;

    public string Name => Settings.Name;

    public string Kind => KindName(Settings);

    /// <param name="where">What messages call the origin of the settings.</param>
    /// <exception cref="BadInputException">A setting cannot be followed. Nothing has been opened.</exception>
    public static DevicePlan[] Of(IReadOnlyList<DeviceSettings> devices, string where)
    {
        if (devices.Count > MostDevices)
        {
            throw new BadInputException($"In {where}, there are {devices.Count} devices. Give at most {MostDevices}.");
        }

        if (FirstRepeated(devices.Select(device => device.Name)) is { } name)
        {
            throw new BadInputException($"In {where}, two devices are named '{name}'. Rename one.");
        }

        DevicePlan[] plans = [.. devices.Select(device => Of(device, $"{where}, device '{device.Name}'"))];
        IEnumerable<DeviceSettings> serial = devices.Where(device => device.Kind == DeviceKind.Serial);
        if (FirstRepeated(serial.Select(device => device.Address!)) is { } port)
        {
            throw new BadInputException(
                $"In {where}, two devices use the serial port '{port}'. Make them one, with a message for each class."
            );
        }

        return plans;
    }

    private static DevicePlan Of(DeviceSettings device, string where)
    {
        RequireName(device.Name, where);
        RequireOnlyKeysOfItsKind(device, where);
        var limits = new SettingLimits(where);
        limits.Require("maxOnMs", device.MaxOnMs, 10, 600_000);
        limits.Require("minPauseMs", device.MinPauseMs, 0, 600_000);
        limits.Require("baud", device.Baud ?? SerialLink.DefaultBaud, 50, 12_000_000);
        limits.Require("startupMs", device.StartupMs ?? 0, 0, 10_000);
        RequireClasses(device, where);
        ClassMessages[] messages = [.. device.On.Keys.Select(name => MessagesOf(device, name, where))];
        return new DevicePlan(device, messages, Opener(device, messages, where));
    }

    private static string KindName(DeviceSettings device) => device.Kind.ToString().ToLowerInvariant();

    private static string? FirstRepeated(IEnumerable<string> names)
    {
        var seen = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        return names.FirstOrDefault(name => !seen.Add(name));
    }

    // The name goes into markers, and into a list with commas on the command line.
    private static void RequireName(string name, string where)
    {
        bool isPlain = name.All(letter => char.IsLetterOrDigit(letter) || letter is ' ' or '-' or '_');
        bool isNone = name.Equals("none", StringComparison.OrdinalIgnoreCase);
        if (name.Length is 0 or > LongestName || name != name.Trim() || !isPlain || isNone)
        {
            throw new BadInputException(
                $"In {where}, the name cannot be used. Give 1 to {LongestName} letters, digits, spaces, - and _, "
                    + "other than 'none'."
            );
        }
    }

    private static void RequireOnlyKeysOfItsKind(DeviceSettings device, string where)
    {
        bool isSerial = device.Kind == DeviceKind.Serial;
        bool isKeys = device.Kind == DeviceKind.Keys;
        Refuse("baud", device.Baud is not null && !isSerial);
        Refuse("startupMs", device.StartupMs is not null && !isSerial);
        Refuse("format", device.Format is not null && !isSerial && device.Kind != DeviceKind.Udp);
        Refuse("address", device.Address is not null && isKeys);
        Refuse("off", device.Off is not null && isKeys);
        Refuse("offFor", device.OffFor is not null && isKeys);

        void Refuse(string key, bool isMisplaced)
        {
            if (isMisplaced)
            {
                throw new BadInputException(
                    $"In {where}, {key} means nothing for the kind {KindName(device)}. Remove it."
                );
            }
        }
    }

    private static void RequireClasses(DeviceSettings device, string where)
    {
        if (device.On.Count is 0 or > Decision.MaxClasses || FirstRepeated(device.On.Keys) is not null)
        {
            throw new BadInputException(
                $"In {where}, on must give a message for each of 1 to {Decision.MaxClasses} different classes."
            );
        }

        if (device.OffFor?.Keys.FirstOrDefault(name => !device.On.ContainsKey(name)) is { } stray)
        {
            throw new BadInputException($"In {where}, offFor names '{stray}', and on does not. Spell them alike.");
        }
    }

    private static ClassMessages MessagesOf(DeviceSettings device, string className, string where)
    {
        string on = device.On[className];
        string whereOn = $"In {where}, the on message of '{className}'";
        if (on.Length == 0)
        {
            throw new BadInputException($"{whereOn} is empty. Give one, or leave the class out.");
        }

        if (device.Kind == DeviceKind.Keys)
        {
            return new ClassMessages(className, KeyLink.Press(on, whereOn), KeyLink.Release(on, whereOn));
        }

        string off = device.OffFor?.GetValueOrDefault(className)
            ?? device.Off
            ?? throw new BadInputException(
                $"In {where}, nothing switches '{className}' off. Give its message as off, or write \"off\": \"\" "
                    + "if the device switches itself off."
            );
        byte[] offBytes = off.Length == 0 ? [] : Encode(device, off, $"In {where}, the off message of '{className}'");
        return new ClassMessages(className, Encode(device, on, whereOn), offBytes);
    }

    private static byte[] Encode(DeviceSettings device, string message, string what)
    {
        MessageFormat usual = device.Kind == DeviceKind.Serial ? MessageFormat.Line : MessageFormat.Text;
        byte[] bytes = (device.Format ?? usual) switch
        {
            _ when device.Kind == DeviceKind.Osc => OscMessage.Encode(message, what),
            MessageFormat.Hex => FromHex(message, what),
            MessageFormat.Line => Encoding.UTF8.GetBytes(message + '\n'),
            _ => Encoding.UTF8.GetBytes(message),
        };
        if (bytes.Length is 0 or > LongestMessageBytes)
        {
            throw new BadInputException($"{what} has {bytes.Length} bytes. Give 1 to {LongestMessageBytes}.");
        }

        return bytes;
    }

    private static byte[] FromHex(string message, string what)
    {
        List<byte> bytes = [];
        foreach (string word in message.Split([' ', ','], StringSplitOptions.RemoveEmptyEntries))
        {
            string digits = word.StartsWith("0x", StringComparison.OrdinalIgnoreCase) ? word[2..] : word;
            if (digits.Length == 0 || digits.Length % 2 != 0 || !digits.All(char.IsAsciiHexDigit))
            {
                throw new BadInputException($"{what} has '{word}'. Write two hex digits a byte, as in \"A5 01\".");
            }

            bytes.AddRange(Convert.FromHexString(digits));
        }

        return [.. bytes];
    }

    private static Func<IDeviceLink> Opener(DeviceSettings device, ClassMessages[] messages, string where)
    {
        if (device.Kind == DeviceKind.Keys)
        {
            return () => new KeyLink(messages.Select(message => message.On));
        }

        if (string.IsNullOrWhiteSpace(device.Address))
        {
            string example = device.Kind == DeviceKind.Serial ? "COM3 or /dev/ttyACM0" : "9000 or HOST:9000";
            throw new BadInputException($"In {where}, address is missing. Give one such as {example}.");
        }

        if (device.Kind == DeviceKind.Serial)
        {
            return () => new SerialLink(device.Address, device.Baud ?? SerialLink.DefaultBaud);
        }

        var target = Endpoint.Parse(device.Address, $"In {where}, address");
        return () => new DatagramLink(target.Resolve());
    }
}
