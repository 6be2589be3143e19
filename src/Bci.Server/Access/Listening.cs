using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Bci.Core;
using Bci.Sessions.Settings;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;

namespace Bci.Server.Access;

/// <summary>Where the service listens, and under which names and origins it may be called.</summary>
internal sealed class Listening : IDisposable
{
    private readonly int _port;
    private readonly IPEndPoint? _further;
    private readonly X509Certificate2? _certificate;
    private readonly HashSet<string> _hosts = new(StringComparer.OrdinalIgnoreCase)
    {
        "localhost",
        "127.0.0.1",
        "[::1]",
    };
    private readonly HashSet<string> _origins;

    /// <exception cref="BadInputException">The settings would let others in without TLS or a strong token.</exception>
    public Listening(ServiceSettings settings, AccessToken token)
    {
        _port = settings.Port;
        _origins = new HashSet<string>(settings.Origins.Select(OriginOf), StringComparer.OrdinalIgnoreCase);
        if (settings.Listen is not { } listen)
        {
            return;
        }

        if (
            !Uri.TryCreate(listen, UriKind.Absolute, out Uri? address)
            || address.Scheme != Uri.UriSchemeHttps
            || !IPAddress.TryParse(address.Host, out IPAddress? ip)
        )
        {
            throw new BadInputException(
                $"service.listen is '{listen}'. Another address needs TLS and is given by number, "
                    + "as in https://192.168.1.20:8751."
            );
        }

        if (token.IsWeak)
        {
            throw new BadInputException(
                $"The token is too short to guard an address that other machines reach. Put at least 16 random "
                    + $"characters in {AccessToken.Variable}, or unset it."
            );
        }

        _further = new IPEndPoint(ip, address.Port);
        _certificate = LoadCertificate(settings);
        _hosts.UnionWith(settings.Hosts);
        if (!ip.Equals(IPAddress.Any) && !ip.Equals(IPAddress.IPv6Any))
        {
            _hosts.Add(address.Host);
        }
    }

    /// <summary>A page that has had its own name pointed at this machine still sends that name.</summary>
    public bool IsOwnHost(string host) => _hosts.Contains(host);

    public bool IsNamedOrigin(string origin) => _origins.Contains(origin);

    public void Apply(KestrelServerOptions kestrel)
    {
        kestrel.AddServerHeader = false;
        kestrel.Limits.MaxRequestBodySize = ServiceLimits.BodyBytes;
        kestrel.Limits.MaxRequestHeadersTotalSize = ServiceLimits.HeaderBytes;
        kestrel.Limits.MaxConcurrentConnections = ServiceLimits.Connections;
        kestrel.Limits.RequestHeadersTimeout = TimeSpan.FromSeconds(5);
        if (_port == 0)
        {
            kestrel.Listen(IPAddress.Loopback, 0);
        }
        else
        {
            // Both loopback addresses, so that no other program can answer to "localhost" on this port.
            kestrel.ListenLocalhost(_port);
        }

        if (_further is not null)
        {
            kestrel.Listen(_further, UseTls);
        }
    }

    public void Dispose() => _certificate?.Dispose();

    private static string OriginOf(string text)
    {
        bool isOrigin = Uri.TryCreate(text, UriKind.Absolute, out Uri? uri) && uri.Scheme is "http" or "https";
        if (!isOrigin || uri!.PathAndQuery != "/" || text.Contains('*', StringComparison.Ordinal))
        {
            throw new BadInputException(
                $"service.origins holds '{text}'. Name each origin in full and without a path, "
                    + "as in http://localhost:5173."
            );
        }

        return uri.GetLeftPart(UriPartial.Authority);
    }

    private static X509Certificate2 LoadCertificate(ServiceSettings settings)
    {
        if (settings.Certificate is not { } path)
        {
            throw new BadInputException(
                "service.listen needs TLS. Name the PEM files of a certificate in service.certificate and service.key."
            );
        }

        try
        {
            // Windows cannot serve with a key that exists only in memory, so it goes through PKCS #12.
            using var read = X509Certificate2.CreateFromPemFile(path, settings.Key);
            return X509CertificateLoader.LoadPkcs12(read.Export(X509ContentType.Pkcs12), password: null);
        }
        catch (Exception failure) when (failure is CryptographicException or IOException or ArgumentException)
        {
            throw new BadInputException(
                $"The certificate '{path}' cannot be used: {failure.Message} "
                    + "Give PEM files, and a key without a password."
            );
        }
    }

    private void UseTls(ListenOptions options)
    {
        options.Protocols = HttpProtocols.Http1;
        options.UseHttps(new HttpsConnectionAdapterOptions { ServerCertificate = _certificate });
    }
}
