using System.Globalization;
using System.Net;
using System.Net.Http.Headers;
using System.Text.Json;
using System.Text.Json.Nodes;
using Bci.Core;
using Bci.Server.Access;
using Bci.Sessions.Settings;

namespace Bci.Server;

/// <summary>Talks to a service on this machine, for <c>bci status</c> and <c>bci stop</c>.</summary>
internal sealed class ServiceClient : IDisposable
{
    private readonly HttpClient _http;
    private readonly AccessToken? _token = AccessToken.Find();

    /// <param name="port">Null takes that of this user's last service.</param>
    public ServiceClient(int? port)
    {
        bool isKnown = int.TryParse(UserState.Read(UserState.PortPath), CultureInfo.InvariantCulture, out int last);
        port ??= isKnown ? last : ServiceSettings.DefaultPort;
        if (port is < 1 or > IPEndPoint.MaxPort)
        {
            throw new BadInputException($"The port is {port}. Give a number from 1 to {IPEndPoint.MaxPort}.");
        }

        // A proxy or a redirection would get to see the token.
        Address = $"http://127.0.0.1:{port}";
        _http = new HttpClient(new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false });
        if (_token is not null)
        {
            _http.DefaultRequestHeaders.Authorization = new AuthenticationHeaderValue("Bearer", _token.Secret);
        }
    }

    public string Address { get; }

    /// <summary>The console's address with the token in it. Only after a call has succeeded.</summary>
    public string Link => _token!.LinkTo(Address);

    public JsonObject Status(CancellationToken stop) => Call(HttpMethod.Get, "status", stop);

    /// <summary>Returns once the service no longer answers, by when all of its files are closed.</summary>
    public JsonObject Shutdown(CancellationToken stop)
    {
        JsonObject status = Call(HttpMethod.Post, "shutdown", stop);
        try
        {
            while (!stop.WaitHandle.WaitOne(50))
            {
                _ = Status(stop);
            }
        }
        catch (DeviceException)
        {
            // It has gone.
        }

        return status;
    }

    public void Dispose() => _http.Dispose();

    private JsonObject Call(HttpMethod method, string route, CancellationToken stop)
    {
        try
        {
            using var request = new HttpRequestMessage(method, $"{Address}/api/{route}");
            using HttpResponseMessage response = _http.Send(request, stop);
            if (response.StatusCode == HttpStatusCode.Unauthorized)
            {
                throw new BadInputException(
                    $"The service at {Address} wants another token. Set {AccessToken.Variable} as it was set for the "
                        + "service, or run this as the user who started it."
                );
            }

            return
                JsonNode.Parse(response.Content.ReadAsStream(stop)) is JsonObject { } status
                && status.ContainsKey("activity")
                ? status
                : throw new JsonException();
        }
        catch (Exception failure)
            when (failure is HttpRequestException or JsonException or IOException
                || (failure is TaskCanceledException && !stop.IsCancellationRequested)
            )
        {
            throw new DeviceException(
                $"No service answers at {Address}. Start one with 'bci serve', or give its --port."
            );
        }
    }
}
