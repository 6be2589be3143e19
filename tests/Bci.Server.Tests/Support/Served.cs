using System.Diagnostics;
using System.Net;
using System.Net.Http.Headers;
using System.Net.Sockets;
using System.Net.WebSockets;
using System.Text;
using System.Text.Json.Nodes;

// These tests run in real time and mostly wait, so more of them run at once than there are cores.
[assembly: CollectionBehavior(MaxParallelThreads = 4)]

namespace Bci.Server.Tests.Support;

/// <summary>A real <c>bci serve</c> on loopback, with an empty data folder of its own.</summary>
public sealed class Served : IDisposable
{
    public const string Token = "a-token+that/only=the_tests~know";

    private readonly TempFolder _folder = new();
    private readonly string[] _arguments;
    private BciProcess? _process;

    /// <param name="settings">The content of runtime.json.</param>
    internal Served(string source = "sim:channels=8", string settings = "{}", params string[] arguments)
    {
        JsonObject json = JsonNode.Parse(settings)!.AsObject();
        json["version"] = 1;
        File.WriteAllText(_folder.File("runtime.json"), json.ToJsonString());
        _arguments = ["--source", source, "--config", _folder.File("runtime.json"), .. arguments];
        Http.BaseAddress = new Uri($"{Address}/api/");
        Http.DefaultRequestHeaders.Authorization = new AuthenticationHeaderValue("Bearer", Token);
    }

    public int Port { get; } = FreePort();

    public string Address => $"http://127.0.0.1:{Port}";

    public string Data => _folder.File("data");

    public HttpClient Http { get; } = new(new SocketsHttpHandler { UseProxy = false });

    public int ProcessId => _process!.Id;

    /// <summary>Empty lets the service make one.</summary>
    public string TokenVariable { get; init; } = Token;

    public string Log
    {
        get
        {
            string path = Path.Combine(Data, "derivatives", "bci", "logs", "service.log");
            if (!File.Exists(path))
            {
                return "";
            }

            using var reader = new StreamReader(File.Open(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite));
            return reader.ReadToEnd();
        }
    }

    private string PortFile => Path.Combine(_folder.File("state"), "port");

    private (string, string)[] Variables => [("BCI_TOKEN", TokenVariable), ("BCI_STATE", _folder.File("state"))];

    public static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    public static async Task Until(Func<Task<bool>> holds, string what)
    {
        var clock = Stopwatch.StartNew();
        while (!await holds())
        {
            Assert.True(clock.Elapsed < TimeSpan.FromSeconds(90), $"Waited in vain for {what}.");
            await Task.Delay(50);
        }
    }

    public static async Task<JsonNode> Receive(WebSocket socket)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(60));
        using Stream message = WebSocketStream.CreateReadableMessageStream(socket);
        return (await JsonNode.ParseAsync(message, cancellationToken: patience.Token))!;
    }

    public string FileNamed(string name) => _folder.File(name);

    public void Shelve(string path, string content)
    {
        path = Path.Combine(Data, "code", path);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        File.WriteAllText(path, content);
    }

    public async Task<Served> Start()
    {
        Launch();

        // It notes its port once it listens on all of its addresses.
        await Until(() => Task.FromResult(File.Exists(PortFile)), "the service");
        return this;
    }

    /// <summary>Starts, and waits for the signal.</summary>
    public async Task<Served> StartFlowing()
    {
        await Start();
        await Await("amplifier", "state", "flowing");
        return this;
    }

    public async Task<JsonNode> Call(string method, string route, string? body = null)
    {
        (HttpStatusCode status, JsonNode answer) = await Try(method, route, body);
        Assert.True(status == HttpStatusCode.OK, $"{method} {route} gave {status}: {answer}");
        return answer;
    }

    public async Task<(HttpStatusCode Status, JsonNode Answer)> Try(string method, string route, string? body = null)
    {
        using var request = new HttpRequestMessage(new HttpMethod(method), route);
        request.Content = body is null ? null : new StringContent(body, Encoding.UTF8, "application/json");
        using HttpResponseMessage response = await Http.SendAsync(request);
        return (response.StatusCode, JsonNode.Parse(await response.Content.ReadAsStringAsync())!);
    }

    public Task<JsonNode> Status() => Call("GET", "status");

    /// <summary>Waits until a field of the status has a value.</summary>
    public Task Await(string part, string key, string value) =>
        Until(async () => (await Status())[part]?[key]?.ToString() == value, $"{part}.{key} = {value}");

    public async Task<ClientWebSocket> Subscribe(string query, Action<ClientWebSocketOptions>? configure = null)
    {
        var socket = new ClientWebSocket();
        socket.Options.Proxy = null;
        socket.Options.SetRequestHeader("Authorization", $"Bearer {Token}");
        configure?.Invoke(socket.Options);
        await socket.ConnectAsync(new Uri($"ws://127.0.0.1:{Port}/api/ws?{query}"), default);
        return socket;
    }

    public void Kill()
    {
        _process?.Dispose();
        _process = null;
    }

    public void Dispose()
    {
        using Process? running = Process.GetProcesses().FirstOrDefault(other => other.Id == _process?.Id);
        Kill();
        running?.WaitForExit();
        Http.Dispose();
        _folder.Dispose();
    }

    internal void Launch()
    {
        if (File.Exists(PortFile))
        {
            File.Delete(PortFile);
        }

        string[] place = ["--port", $"{Port}", "--data", Data, "--headless", "--lsl", "none"];
        _process = new BciProcess(["serve", .. place, .. _arguments], Variables);
    }

    /// <summary>Waits for the service to end.</summary>
    internal BciResult End() => _process!.Wait();

    /// <summary>Runs another command as the same user.</summary>
    internal BciResult Bci(params string[] arguments)
    {
        using var process = new BciProcess(arguments, Variables);
        return process.Wait();
    }
}
