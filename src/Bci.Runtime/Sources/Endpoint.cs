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
        string address = text.Trim();
        int colon = address.EndsWith(']') ? -1 : address.LastIndexOf(':');
        (string host, string port) =
            colon >= 0 ? (address[..colon], address[(colon + 1)..])
            : address.All(char.IsAsciiDigit) ? ("", address)
            : (address, "");
        host =
            host.Trim('[', ']') is "" || host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
                ? "127.0.0.1"
                : host.Trim('[', ']');
        int number =
            port.Length == 0 ? defaultPort ?? 0
            : int.TryParse(port, NumberStyles.None, CultureInfo.InvariantCulture, out int parsed) ? parsed
            : 0;
        return number is >= 1 and <= 65535 && Uri.CheckHostName(host) != UriHostNameType.Unknown
            ? new Endpoint(host, number)
            : throw new BadInputException(
                $"{what} is '{text}', but should be PORT or HOST:PORT with a port from 1 to 65535."
            );
    }

    public IPEndPoint Resolve()
    {
        try
        {
            return new IPEndPoint(
                IPAddress.TryParse(Host, out IPAddress? address)
                    ? address
                    : Dns.GetHostAddresses(Host).OrderBy(found => found.AddressFamily).First(),
                Port
            );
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
}
