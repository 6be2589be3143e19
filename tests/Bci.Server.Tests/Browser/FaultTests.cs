using Microsoft.Playwright;

namespace Bci.Server.Tests.Browser;

public class FaultTests
{
    private const string Markup = "<img src=x id=planted>";

    [BrowserFact]
    public async Task Console_ThroughALostAmplifierARefusedModelAndARestart_SaysWhatHasHappened()
    {
        int port = Served.FreePort();
        using Served served = await new Served($"rda:127.0.0.1:{port}").Start();
        served.Shelve("models/damaged.onnx", "not a model");
        await using Chromium browser = await Chromium.Open(served.Address);
        IPage page = browser.Page;
        await page.SetViewportSizeAsync(768, 1024);
        await browser.See("unlock", "locked");
        await page.FillAsync("#token", "wrong");
        await browser.Press("Unlock");
        await browser.See("unlock", "does not accept");
        await page.FillAsync("#token", Chromium.LinkTo(served));
        await browser.Press("Unlock");
        await browser.Go("Signal");
        await browser.See("signal-summary", "No signal yet");

        using (var amplifier = new RdaAmplifier(port, lastName: Markup))
        {
            await browser.See("channel", Markup);
            amplifier.Impedances = new Dictionary<string, double>
            {
                ["C3"] = 80,
                ["C4"] = 4,
                [Markup] = 99,
            };
            await browser.See("bad-channels", "C3: 80 kΩ");
            await browser.See("bad-channels", $"{Markup}: 99 kΩ");
            Assert.Equal(0, await page.Locator("#planted").CountAsync());
        }

        using (new RdaAmplifier(port))
        {
            await browser.See("signal-summary", "channels are good");
            await browser.Go("Run");
            await page.SelectOptionAsync("#run-model", "code/models/damaged.onnx");
            await browser.Press("Start the run");
            await browser.See("error", "damaged.onnx");
            await page.SelectOptionAsync("#run-model", "starter");
            await browser.Press("Start the run");
            await browser.Press("Switch the outputs on");
            await browser.Press("Press again to let devices move");
        }

        await browser.See("chip-amplifier", "Signal lost");
        await browser.See("run-obstacle", "No signal is arriving");
        using var again = new RdaAmplifier(port);
        await browser.See("chip-amplifier", "✓ Signal");

        served.Kill();
        await browser.See("lost", "No connection");
        Assert.False(await page.IsVisibleAsync("#chip-outputs"));
        await page.ClickAsync("#stop");
        await browser.See("error", "STOP did not get through");
        await served.Start();
        await browser.See("chip-outputs", "Outputs off");
        await page.Locator("#lost").WaitForAsync(new() { State = WaitForSelectorState.Hidden });
        await browser.Go("History");
        await browser.See("sessions", "interrupted");

        await page.Mouse.WheelAsync(0, 5000);
        await Assertions.Expect(page.Locator("#stop")).ToBeInViewportAsync(new() { Ratio = 1 });
        Assert.True(await page.EvaluateAsync<bool>("document.documentElement.scrollWidth <= innerWidth"));
        browser.RequireClean(served);
    }
}
