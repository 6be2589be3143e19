using System.IO.Ports;
using Bci.Core;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Devices.Links;

/// <summary>A serial port with 8 data bits, no parity, one stop bit and no flow control.</summary>
internal sealed class SerialLink : IDeviceLink
{
    public const int DefaultBaud = 115_200;

    private const int PatienceMs = 250;
    private const int BitsPerByte = 10;

    private readonly SerialPort _port;
    private bool _isBackedUp;

    public SerialLink(string name, int baud)
    {
        _port = new SerialPort(name, baud) { WriteTimeout = PatienceMs };
        try
        {
            _port.Open();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            _port.Dispose();
            throw new DeviceException(WhyNotOpen(name, failure), failure);
        }

        RaiseDtr();
    }

    public void Send(byte[] message)
    {
        double lineSeconds = message.Length * BitsPerByte / (double)_port.BaudRate;
        double deadlineSeconds = Clock.NowSeconds + lineSeconds + (PatienceMs / 1000.0);
        try
        {
            _port.Write(message, 0, message.Length);

            // The driver takes bytes that the device does not, and would deliver them at some later time.
            while (_port.BytesToWrite > 0)
            {
                if (Clock.NowSeconds > deadlineSeconds)
                {
                    throw new TimeoutException();
                }

                Thread.Sleep(1);
            }
        }
        catch (TimeoutException failure)
        {
            _isBackedUp = true;
            throw new DeviceException($"{_port.PortName} takes no data.", failure);
        }
        catch (Exception failure) when (IsLoss(failure))
        {
            throw Lost(failure);
        }
    }

    public void Check()
    {
        try
        {
            // On Unix a port that has hung up throws nothing, but gives a negative count.
            int waiting = _port.BytesToRead;
            if (waiting < 0)
            {
                throw new IOException();
            }

            if (waiting > 0)
            {
                _port.DiscardInBuffer();
            }
        }
        catch (Exception failure) when (IsLoss(failure))
        {
            throw Lost(failure);
        }
    }

    public void Dispose()
    {
        try
        {
            if (_isBackedUp)
            {
                _port.DiscardOutBuffer();
            }
        }
        catch (Exception failure) when (IsLoss(failure))
        {
            // What a lost port held is gone with it.
        }

        _port.Dispose();
    }

    private static bool IsLoss(Exception failure) =>
        failure is IOException or InvalidOperationException or UnauthorizedAccessException;

    private static string WhyNotOpen(string name, Exception failure)
    {
        string[] ports = SerialPort.GetPortNames();
        if (!File.Exists(name) && !ports.Contains(name, StringComparer.OrdinalIgnoreCase))
        {
            string found = ports.Length == 0 ? "none" : string.Join(", ", ports.Order(StringComparer.Ordinal));
            return $"There is no serial port {name} (this machine has {found}). Plug it in, or correct its address.";
        }

        string cause = failure.GetBaseException().Message.TrimEnd('.');
        string group = OperatingSystem.IsLinux() ? ", and check that you are in its group (dialout or uucp)" : "";
        return $"{name} cannot be opened ({cause}). Close any program that has it{group}.";
    }

    private DeviceException Lost(Exception failure) => new($"{_port.PortName} is gone. Check its cable.", failure);

    // Many boards with USB of their own listen only while DTR is up.
    private void RaiseDtr()
    {
        try
        {
            _port.DtrEnable = true;
        }
        catch (IOException)
        {
            // A virtual port has no such line.
        }
    }
}
