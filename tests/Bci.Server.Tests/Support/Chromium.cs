using System.Collections.Concurrent;
using Microsoft.Playwright;

namespace Bci.Server.Tests.Support;

/// <summary>A test in a real browser. Without one it is skipped, except in CI, where it fails.</summary>
internal sealed class BrowserFactAttribute : FactAttribute
{
    public BrowserFactAttribute() =>
        Skip =
            TestEnvironment.InCi || Chromium.Program is not null
                ? null
                : "This needs Chromium. Put 'chromium' on the PATH, or name a browser in BCI_CHROMIUM.";
}

/// <summary>One page in headless Chromium, which notes every script error and every request.</summary>
internal sealed class Chromium(IPlaywright playwright, IBrowser browser, IPage page) : IAsyncDisposable
{
    private const float PatienceMs = 120_000;

    private readonly ConcurrentQueue<string> _errors = new();
    private readonly ConcurrentQueue<string> _requests = new();

    public static string? Program { get; } =
        Environment.GetEnvironmentVariable("BCI_CHROMIUM")
        ?? (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, "chromium"))
            .FirstOrDefault(File.Exists);

    public IPage Page => page;

    public static async Task<Chromium> Open(string address)
    {
        IPlaywright playwright = await Playwright.CreateAsync();
        string[] quiet = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--no-proxy-server"];
        IBrowser browser = await playwright.Chromium.LaunchAsync(new() { ExecutablePath = Program, Args = quiet });
        IPage page = await browser.NewPageAsync();
        page.SetDefaultTimeout(PatienceMs);
        var chromium = new Chromium(playwright, browser, page);
        page.PageError += (_, error) => chromium._errors.Enqueue(error);
        page.Request += (_, request) => chromium._requests.Enqueue(request.Url);
        await page.GotoAsync(address);
        return chromium;
    }

    public static string LinkTo(Served served, string path = "/") =>
        $"{served.Address}{path}#token={Uri.EscapeDataString(Served.Token)}";

    public Task Press(string name) => page.GetByRole(AriaRole.Button, new() { Name = name, Exact = true }).ClickAsync();

    public Task Go(string name) => page.Locator("nav").GetByText(name).ClickAsync();

    /// <summary>Waits until an element is visible and holds a text.</summary>
    public Task See(string id, string text) => page.Locator($"#{id}", new() { HasText = text }).WaitForAsync();

    /// <summary>No script has failed, and nothing was asked of any other place.</summary>
    public void RequireClean(Served served)
    {
        Assert.Empty(_errors);
        Assert.All(_requests, url => Assert.Matches($"^(blob:)?{served.Address}/|^data:", url));
        Assert.DoesNotContain(_requests, url => url.Split('#')[0].Contains("token", StringComparison.Ordinal));
    }

    public async ValueTask DisposeAsync()
    {
        await browser.DisposeAsync();
        playwright.Dispose();
    }
}
