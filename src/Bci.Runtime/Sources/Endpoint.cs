using System.Globalization;
using System.Net;
using System.Net.Sockets;
using Bci.Core;

namespace Bci.Runtime.Sources;

/// <summary>A host and a port. The host is this machine's loopback unless one is named.</summary>
internal sealed record Endpoint(string Host, int Port)
{
    /// <summary>Reads "HOST:PORT", "[IPv6]:PORT", "PORT", or with a default port also "HOST" and nothing.</summary>
    /// <param name="what">What the message calls the text.</param>
    public static Endpoint Parse(string text, string what, int? defaultPort = null)
    {
        (string hostText, string portText) = Split(text.Trim());
        string host = hostText.Trim('[', ']');
        if (host.Length == 0 || hostText.Equals("localhost", StringComparison.OrdinalIgnoreCase))
        {
            host = "127.0.0.1";
        }

        int? port = portText.Length == 0 ? defaultPort : ParsePort(portText);
        if (port is not (>= 1 and <= 65535) || Uri.CheckHostName(host) == UriHostNameType.Unknown)
        {
            throw new BadInputException(
                $"{what} is '{text}', but should be PORT or HOST:PORT with a port from 1 to 65535."
            );
        }

        return new Endpoint(host, port.Value);
    }

    public IPEndPoint Resolve()
    {
        if (IPAddress.TryParse(Host, out IPAddress? address))
        {
            return new IPEndPoint(address, Port);
        }

        try
        {
            // IPv4 sorts before IPv6.
            address = Dns.GetHostAddresses(Host).OrderBy(found => found.AddressFamily).First();
            return new IPEndPoint(address, Port);
        }
        catch (SocketException failure)
        {
            throw new BadInputException(
                $"The host '{Host}' is unknown ({failure.Message}). Check its spelling, or give its address.",
                failure
            );
        }
    }

    public override string ToString() =>
        Host.Contains(':', StringComparison.Ordinal) ? $"[{Host}]:{Port}" : $"{Host}:{Port}";

    /// <returns>Either part may be empty.</returns>
    private static (string Host, string Port) Split(string address)
    {
        int colon = address.EndsWith(']') ? -1 : address.LastIndexOf(':');
        if (colon >= 0)
        {
            return (address[..colon], address[(colon + 1)..]);
        }

        return address.All(char.IsAsciiDigit) ? ("", address) : (address, "");
    }

    private static int? ParsePort(string text) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int port) ? port : null;
}
