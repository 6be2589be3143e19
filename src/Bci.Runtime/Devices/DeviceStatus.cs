namespace Bci.Runtime.Devices;

/// <param name="Kind">serial, osc, udp or keys.</param>
/// <param name="IsOn">Whether an on message has gone out, and no off message since.</param>
/// <param name="Problem">Empty while the device works.</param>
internal sealed record DeviceStatus(string Name, string Kind, bool IsOn, string Problem);
