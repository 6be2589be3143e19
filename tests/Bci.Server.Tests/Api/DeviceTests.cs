using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.Json.Nodes;

namespace Bci.Server.Tests.Api;

public class DeviceTests
{
    [Fact]
    public async Task Device_DrivenThroughTheService_IsOnOnlyWhileArmedAndOffAtTheEnd()
    {
        using var device = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        string settings = $$"""
            { "outputs": { "devices": [{
                "name": "hand", "kind": "udp", "address": "{{((IPEndPoint)device.Client.LocalEndPoint!).Port}}",
                "on": { "left": "on", "right": "on" }, "off": "off", "maxOnMs": 60000, "minPauseMs": 0
            }] } }
            """;
        using Served served = await new Served("sim:", settings).StartFlowing();
        await served.Call("POST", "training", """{"classes":["left","right"],"control":"cued"}""");
        Assert.Equal("off", await Next());

        // Cued control gives a command in every trial, unless it is disarmed.
        await RunTrial();
        Assert.Equal(0, device.Available);

        await served.Call("POST", "arm");
        await RunTrial();
        Assert.Equal("on", await Next());
        Assert.True((bool)(await served.Status())["devices"]![0]!["isOn"]!);
        await served.Call("POST", "disarm");
        Assert.Equal("off", await Next());

        await served.Call("POST", "arm");
        await RunTrial();
        Assert.Equal("on", await Next());
        await served.Call("POST", "shutdown");
        Assert.Equal("off", await Next());

        async Task RunTrial()
        {
            JsonNode trial = await served.Call("POST", "training/trials", """{"class":"right"}""");
            await served.Call("GET", $"training/trials/{trial["number"]}/end");
        }

        async Task<string> Next() =>
            Encoding.UTF8.GetString((await device.ReceiveAsync().WaitAsync(TimeSpan.FromSeconds(30))).Buffer);
    }
}
