using System.Net;
using System.Net.NetworkInformation;
using System.Net.WebSockets;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json;
using Bci.Core;
using Bci.Server.Access;
using Bci.Sessions.Settings;

namespace Bci.Server.Tests.Access;

public class ListeningTests
{
    [Theory]
    [InlineData("http://127.0.0.1:9", Served.Token, "needs TLS")]
    [InlineData("https://lab-pc:9", Served.Token, "by number")]
    [InlineData("https://127.0.0.1:9", Served.Token, "service.certificate")]
    [InlineData("https://127.0.0.1:9", "short", "too short")]
    public void Listen_WithoutTlsOrAStrongToken_IsRefused(string listen, string token, string expected)
    {
        var settings = new ServiceSettings { Listen = listen };

        var refusal = Assert.Throws<BadInputException>(() => new Listening(settings, new AccessToken(token)));

        Assert.Contains(expected, refusal.Message);
    }

    [Theory]
    [InlineData("*"), InlineData("null"), InlineData("http://*.example"), InlineData("http://localhost:5173/game")]
    public void Origins_ThatNameNoSingleOrigin_AreRefused(string origin) =>
        Assert.Throws<BadInputException>(() =>
            new Listening(new ServiceSettings { Origins = [origin] }, new AccessToken(Served.Token))
        );

    [Fact]
    public async Task Listen_WithACertificate_AnswersOverTlsAndElseOnlyOnLoopback()
    {
        using var folder = new TempFolder();
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using X509Certificate2 certificate = new CertificateRequest(
            "CN=lab",
            key,
            HashAlgorithmName.SHA256
        ).CreateSelfSigned(DateTimeOffset.Now.AddDays(-1), DateTimeOffset.Now.AddDays(1));
        string pem = folder.File("lab.pem");
        File.WriteAllText(pem, $"{certificate.ExportCertificatePem()}\n{key.ExportPkcs8PrivateKeyPem()}");
        string listen = $"https://127.0.0.1:{Served.FreePort()}";
        string settings = JsonSerializer.Serialize(new { service = new { listen, certificate = pem } });
        using Served served = await new Served(settings: settings).Start();
        var handler = new SocketsHttpHandler { UseProxy = false };
        handler.SslOptions.RemoteCertificateValidationCallback = (_, shown, _, _) => certificate.Equals(shown);
        using var http = new HttpClient(handler);

        using HttpResponseMessage without = await http.GetAsync($"{listen}/api/status");
        http.DefaultRequestHeaders.Authorization = served.Http.DefaultRequestHeaders.Authorization;
        using HttpResponseMessage with = await http.GetAsync($"{listen}/api/status");

        Assert.Equal(HttpStatusCode.Unauthorized, without.StatusCode);
        Assert.Equal(HttpStatusCode.OK, with.StatusCode);
        IPEndPoint[] listeners = IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners();
        IPEndPoint[] ours = [.. listeners.Where(listener => listener.Port == served.Port)];
        Assert.NotEmpty(ours);
        Assert.All(ours, listener => Assert.True(IPAddress.IsLoopback(listener.Address)));
    }

    [Fact]
    public async Task Limits_OfClientsAndRate_AreRefusedButNeverDisarming()
    {
        using Served served = await new Served().Start();
        List<ClientWebSocket> sockets = [];
        for (int client = 0; client < ServiceLimits.SocketClients; client++)
        {
            sockets.Add(await served.Subscribe(""));
        }

        var oneMore = await Assert.ThrowsAsync<WebSocketException>(() => served.Subscribe(""));
        await sockets[0].SendAsync(new byte[2000], WebSocketMessageType.Text, endOfMessage: true, default);
        WebSocketReceiveResult farewell = await sockets[0].ReceiveAsync(new byte[100], default);
        await Served.Until(IsFlooded, "a refusal for the rate");

        Assert.Contains("429", oneMore.Message);
        Assert.Equal(WebSocketCloseStatus.PolicyViolation, farewell.CloseStatus);
        Assert.False((bool)(await served.Call("POST", "disarm"))["armed"]!);
        sockets.ForEach(socket => socket.Dispose());

        async Task<bool> IsFlooded()
        {
            var answers = await Task.WhenAll(Enumerable.Range(0, 100).Select(_ => served.Try("GET", "messages")));
            return answers.Any(answer => answer.Status == HttpStatusCode.TooManyRequests);
        }
    }
}
