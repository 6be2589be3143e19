namespace Bci.Runtime.Devices.Links;

/// <summary>An open connection to a device, used by one thread. After any exception it is disposed.</summary>
internal interface IDeviceLink : IDisposable
{
    void Send(byte[] message);

    /// <summary>Throws if the device has gone, and discards whatever it has said.</summary>
    void Check();
}
