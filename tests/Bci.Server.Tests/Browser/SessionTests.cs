using System.Text.Json.Nodes;
using Bci.Server.Tests.Api;
using Microsoft.Playwright;

namespace Bci.Server.Tests.Browser;

public class SessionTests
{
    private const string Brisk = """
        "version": 1, "leadInSeconds": 2, "fixationSeconds": 0.1, "beepSeconds": null, "imagerySeconds": 3.5,
        "restSeconds": 1.6, "restJitterSeconds": 0
        """;

    [BrowserFact]
    public async Task Console_FromAnEmptyDataFolder_LeadsThroughAWholeSession()
    {
        using Served served = await new Served($"rda:127.0.0.1:{Served.FreePort()}").Start();
        await using Chromium browser = await Chromium.Open(Chromium.LinkTo(served));
        IPage page = browser.Page;
        await browser.See("participants", "Nobody yet");
        await browser.See("chip-amplifier", "Waiting");
        served.Shelve("protocols/quick.json", $$"""{{{Brisk}}, "trialsPerClass": 6}""");
        served.Shelve("protocols/quick-feedback.json", $$"""{{{Brisk}}, "trialsPerClass": 2}""");

        await browser.Press("Use a simulated person");
        await browser.See("chip-amplifier", "✓ Signal");
        await page.Locator("#participant-id").PressSequentiallyAsync("P07");
        await page.Keyboard.PressAsync("Enter");
        await browser.See("chip-participant", "P07");
        await browser.Go("Run");
        await page.SelectOptionAsync("#session-protocol", "code/protocols/quick.json");
        await page.SelectOptionAsync("#session-feedback", "code/protocols/quick-feedback.json");
        await page.FillAsync("#session-runs", "1");
        await browser.Press("Start the session");

        await browser.See("signal-summary", "All 38 channels are good");
        await browser.See("head", "C3");
        await page.WaitForFunctionAsync("() => document.getElementById('traces').height > 500");
        await browser.Press("Go on");
        await browser.See("question-text", "Calibration takes");
        await browser.Press("Go on");
        await browser.See("run-position", "trial 3 of 12");
        await page.ReloadAsync();
        await browser.See("run-position", "of 12");
        await browser.See("messages", "The participant is now P07");

        await browser.See("verdict", "Usable");
        await page.GetByText("Read the report").ClickAsync();
        await page.FrameLocator("#report").GetByText("Guessing can reach").First.WaitForAsync();
        await browser.Press("Back");
        await page.Locator("#answer-no:visible, #question-text:has-text('Feedback run 1')").First.WaitForAsync();
        if (await page.IsVisibleAsync("#answer-no"))
        {
            await browser.Press("No");
        }

        await browser.See("question-text", "Feedback run 1");
        await browser.Press("Go on");
        await browser.Press("Switch the outputs on");
        await browser.Press("Press again to let devices move");
        await browser.See("chip-outputs", "OUTPUTS ON");
        await page.Keyboard.PressAsync("Escape");
        await browser.See("chip-outputs", "Outputs off, paused");

        await browser.Go("Tune");
        await page.GetByLabel("at any time").ClickAsync();
        await page.Locator("#sensitivity").PressAsync("End");
        await Served.Until(async () => (double?)(await Tuning())["falseActivationsPerMinute"] > 2, "the slider");
        await page.Locator("#model-channels input[value=FC3]").ClickAsync();
        await Served.Until(async () => (await Tuning())["droppedChannels"]!.AsArray().Count == 1, "the drop");
        await browser.Go("Run");
        await browser.Press("Resume");

        await browser.See("last", "The session has ended");
        await browser.Go("History");
        await browser.See("sessions", "finished");
        await browser.See("models", "(current)");
        await page.GetByText("Progress over the days").ClickAsync();
        await page.FrameLocator("#report").GetByText("P07").First.WaitForAsync();
        browser.RequireClean(served);
        JsonNode run = (await served.Status())["last"]!["figures"]!["runs"]![0]!;
        Assert.Equal(4, (int)run["trials"]!);
        RunTests.RequireExactReplay(served, (string)run["recording"]!);

        async Task<JsonNode> Tuning() => (await served.Status())["tuning"]!;
    }
}
