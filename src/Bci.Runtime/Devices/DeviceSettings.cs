using System.Text.Json.Serialization;

namespace Bci.Runtime.Devices;

/// <summary>One entry of outputs.devices in runtime.json. <see cref="DevicePlan"/> checks it.</summary>
internal sealed class DeviceSettings
{
    [JsonRequired]
    public string Name { get; set; } = "";

    [JsonRequired]
    public DeviceKind Kind { get; set; }

    /// <summary>A serial port's name, or PORT or HOST:PORT.</summary>
    public string? Address { get; set; }

    public int? Baud { get; set; }

    /// <summary>How long a board takes to restart when its serial port is opened.</summary>
    public double? StartupMs { get; set; }

    /// <summary>Null is lines for a serial port, and text for UDP.</summary>
    public MessageFormat? Format { get; set; }

    /// <summary>Each class's name to the message that switches the device on.</summary>
    [JsonRequired]
    public Dictionary<string, string> On { get; set; } = [];

    /// <summary>Empty for a device that switches itself off.</summary>
    public string? Off { get; set; }

    /// <summary>The classes that have an off message of their own.</summary>
    public Dictionary<string, string>? OffFor { get; set; }

    public DeviceTrigger Follows { get; set; }

    public double MaxOnMs { get; set; } = 1000;

    public double MinPauseMs { get; set; } = 1000;
}

internal enum DeviceKind
{
    [JsonStringEnumMemberName("serial")]
    Serial,

    [JsonStringEnumMemberName("osc")]
    Osc,

    [JsonStringEnumMemberName("udp")]
    Udp,

    [JsonStringEnumMemberName("keys")]
    Keys,
}

internal enum MessageFormat
{
    /// <summary>UTF-8 and a line feed.</summary>
    [JsonStringEnumMemberName("line")]
    Line,

    /// <summary>UTF-8 and nothing more.</summary>
    [JsonStringEnumMemberName("text")]
    Text,

    /// <summary>Bytes, written as in "A5 01".</summary>
    [JsonStringEnumMemberName("hex")]
    Hex,
}

internal enum DeviceTrigger
{
    /// <summary>A command switches the device on for its longest on-time.</summary>
    [JsonStringEnumMemberName("command")]
    Command,

    /// <summary>The device is on while a class is active, up to its longest on-time.</summary>
    [JsonStringEnumMemberName("active")]
    Active,
}
