using System.Text.Json.Nodes;
using Bci.Server.Tests.Api;

namespace Bci.Server.Tests.Clients;

public class GameTests
{
    [BrowserFact]
    public async Task Game_WithASimulatedPlayer_TrainsAndPlaysInOneRunThatReplaysExactly()
    {
        using Served served = await new Served().StartFlowing();
        await using Chromium browser = await Chromium.Open(Chromium.LinkTo(served, "/game/?trials=6&stars=3&pause=1"));

        await browser.Press("Start");
        await browser.See("message", "Imagine your");
        await browser.Page.Keyboard.PressAsync("d");
        await browser.See("message", "Game over");
        await served.Await("last", "kind", "training");

        Assert.Matches("Caught [23] of 3", await browser.Page.InnerTextAsync("#score"));
        browser.RequireClean(served);
        JsonNode model = (await served.Call("GET", "models"))[0]!;
        Assert.True((bool)model["isCurrent"]!);
        Assert.Contains("/discard: 200", served.Log);
        RunTests.RequireExactReplay(served, (string)(await served.Status())["last"]!["figures"]!["recording"]!);
    }
}
