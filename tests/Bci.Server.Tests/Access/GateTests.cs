using System.Buffers.Text;
using System.Net;
using System.Net.WebSockets;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Bci.Server.Access;

namespace Bci.Server.Tests.Access;

public sealed class GateFixture : IAsyncLifetime
{
    public Served Served { get; } = new(settings: """{"service":{"origins":["http://localhost:5173"]}}""");

    public Task InitializeAsync() => Served.StartFlowing();

    public Task DisposeAsync()
    {
        Served.Dispose();
        return Task.CompletedTask;
    }
}

public class GateTests(GateFixture fixture) : IClassFixture<GateFixture>
{
    private readonly Served _served = fixture.Served;

    [Theory]
    [InlineData(null), InlineData("Bearer wrong"), InlineData($"Basic {Served.Token}"), InlineData("Bearer")]
    public async Task EveryRoute_WithoutTheToken_Is401(string? authorization)
    {
        JsonObject paths = (await _served.Call("GET", "openapi.json"))["paths"]!.AsObject();
        List<(string Method, string Path)> routes = [("get", "/api/openapi.json"), ("get", "/API/Status")];
        foreach ((string path, JsonNode? methods) in paths)
        {
            routes.AddRange(methods!.AsObject().Select(method => (method.Key, Regex.Replace(path, "{.*?}", "1"))));
        }

        Assert.True(routes.Count > 35);
        foreach ((string method, string path) in routes)
        {
            using HttpResponseMessage response = await Bare(method, path, ("Authorization", authorization));
            Assert.True(response.StatusCode == HttpStatusCode.Unauthorized, $"{method} {path}");
        }
    }

    [Theory]
    [InlineData("Host", "rebound.example", HttpStatusCode.Forbidden)]
    [InlineData("Host", "localhost:1", HttpStatusCode.OK)]
    [InlineData("Origin", "http://other.example", HttpStatusCode.Forbidden)]
    [InlineData("Origin", "http://127.0.0.1:1", HttpStatusCode.Forbidden)]
    [InlineData("Origin", "null", HttpStatusCode.Forbidden)]
    [InlineData("Origin", "http://localhost:5173", HttpStatusCode.OK)]
    public async Task Status_WithTheTokenAndAnotherHostOrOrigin_IsAnsweredOnlyIfNamed(
        string header,
        string value,
        HttpStatusCode expected
    )
    {
        using HttpResponseMessage response = await Bare(
            "get",
            "/api/status",
            ("Authorization", $"Bearer {Served.Token}"),
            (header, value)
        );

        Assert.Equal(expected, response.StatusCode);
        Assert.Equal(value == "http://localhost:5173", response.Headers.Contains("Access-Control-Allow-Origin"));
    }

    [Fact]
    public async Task Preflight_OfANamedOrigin_AllowsTheToken()
    {
        using HttpResponseMessage response = await Bare("options", "/api/arm", ("Origin", "http://localhost:5173"));

        Assert.Equal(HttpStatusCode.NoContent, response.StatusCode);
        Assert.Contains("Authorization", response.Headers.GetValues("Access-Control-Allow-Headers").Single());
    }

    [Fact]
    public async Task WebSocket_NeedsTheTokenAndItsOrigin()
    {
        static void Offer(ClientWebSocketOptions options, string token)
        {
            options.SetRequestHeader("Authorization", null);
            options.AddSubProtocol("bci");
            options.AddSubProtocol($"bci.token.{Base64Url.EncodeToString(Encoding.UTF8.GetBytes(token))}");
        }

        using ClientWebSocket browser = await _served.Subscribe("", options => Offer(options, Served.Token));
        var wrong = await Assert.ThrowsAsync<WebSocketException>(() => _served.Subscribe("", o => Offer(o, "wrong")));
        var foreign = await Assert.ThrowsAsync<WebSocketException>(() =>
            _served.Subscribe("", options => options.SetRequestHeader("Origin", "http://other.example"))
        );

        Assert.Equal("bci", browser.SubProtocol);
        Assert.Contains("401", wrong.Message);
        Assert.Contains("403", foreign.Message);
    }

    [Fact]
    public async Task Paths_ThatLeaveTheDataFolder_AreRefused()
    {
        string secret = _served.FileNamed("secret.json");
        File.WriteAllText(secret, """{"version":1}""");
        _served.Shelve("inside.json", "{}");
        List<string> paths = ["../secret.json", "code/../../secret.json", secret, "..\\secret.json", "code/.. /x.json"];
        if (!OperatingSystem.IsWindows())
        {
            File.CreateSymbolicLink(Path.Combine(_served.Data, "link.json"), secret);
            Directory.CreateSymbolicLink(Path.Combine(_served.Data, "up"), "..");
            File.CreateSymbolicLink(Path.Combine(_served.Data, "twice.json"), "up/secret.json");
            paths.AddRange("link.json", "up/secret.json", "twice.json");
        }

        await _served.Call("PUT", "participant", """{"id":"P1"}""");
        foreach (string path in paths)
        {
            string text = JsonValue.Create(path).ToJsonString();
            await Refuse("POST", "runs", $$"""{"model":{{text}}}""", "no path within");
            await Refuse("POST", "runs", $$"""{"protocol":{{text}}}""", "no path within");
            await Refuse("POST", "calibrations", $$"""{"recordings":[{{text}}]}""", "no path within");
            await Refuse("PUT", "source", $$"""{"source":"sim:","cap":{{text}}}""", "is no cap");
            await Refuse("PUT", "participant", $$"""{"id":{{text}}}""", "");
            Assert.NotEqual(
                HttpStatusCode.OK,
                (await _served.Try("GET", $"files/{Uri.EscapeDataString(path)}")).Status
            );
        }

        await Refuse("PUT", "source", """{"source":"rehearse:/a.edf"}""", "cannot be picked");
        Assert.Equal("{}", await _served.Http.GetStringAsync("files/code/inside.json"));
    }

    [Theory]
    [InlineData("runs", """{"modle":"starter"}""", "'modle' is unknown")]
    [InlineData("runs", """{"seconds":"3"}""", "'seconds' is unknown or has the wrong form")]
    [InlineData("runs", """{"seconds":-1}""", "above 0")]
    [InlineData("runs", """{"model":"starter","control":9}""", "by their names")]
    [InlineData("runs", """{"model":"nope.onnx"}""", "/api/models lists")]
    [InlineData("runs", "[", "not a JSON object")]
    [InlineData("training", "{}", "lacks 'classes'")]
    [InlineData("training", """{"classes":[null]}""", "each class a name")]
    [InlineData("training", """{"classes":["a","a"]}""", "used twice")]
    [InlineData("markers", """{"label":"bci:arm"}""", "are bci's")]
    public Task Body_ThatIsWrong_IsRefusedByName(string route, string body, string expected) =>
        Refuse("POST", route, body, expected);

    [Fact]
    public async Task Body_PastTheLimit_Is413()
    {
        string body = $$"""{"label":"{{new string('x', ServiceLimits.BodyBytes)}}"}""";

        (HttpStatusCode status, JsonNode answer) = await _served.Try("POST", "markers", body);

        Assert.Equal(HttpStatusCode.RequestEntityTooLarge, status);
        Assert.Contains("65536", (string)answer["error"]!);
    }

    [Fact]
    public async Task Log_AfterTheTokenWasSentInWrongPlaces_LacksIt()
    {
        using HttpResponseMessage inQuery = await Bare("get", $"/api/status?token={Served.Token}");
        await _served.Try("POST", "runs", $$"""{"model":"{{Served.Token}}\nforged"}""");
        await Served.Until(() => Task.FromResult(_served.Log.Contains("forged", StringComparison.Ordinal)), "the log");

        Assert.Equal(HttpStatusCode.Unauthorized, inQuery.StatusCode);
        Assert.DoesNotContain(Served.Token, _served.Log);
        Assert.All(_served.Log.TrimEnd().Split('\n'), line => Assert.Matches(@"^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d", line));
    }

    private async Task Refuse(string method, string route, string body, string expected)
    {
        (HttpStatusCode status, JsonNode answer) = await _served.Try(method, route, body);

        Assert.True(status == HttpStatusCode.BadRequest, $"{body} gave {status}.");
        Assert.Contains(expected, (string)answer["error"]!);
    }

    private async Task<HttpResponseMessage> Bare(string method, string path, params (string, string?)[] headers)
    {
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        using var request = new HttpRequestMessage(HttpMethod.Parse(method), _served.Address + path);
        foreach ((string name, string? value) in headers.Where(header => header.Item2 is not null))
        {
            request.Headers.TryAddWithoutValidation(name, value);
        }

        return await http.SendAsync(request);
    }
}
