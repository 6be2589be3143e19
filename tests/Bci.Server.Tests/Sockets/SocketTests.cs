using System.Net.WebSockets;
using System.Text;
using System.Text.Json.Nodes;
using Bci.Core;
using Bci.Runtime.Quality;
using Bci.Server.Sockets;
using Bci.Sessions.Snapshots;

namespace Bci.Server.Tests.Sockets;

public class SocketTests
{
    [Fact]
    public async Task Subscribe_GivesOnlyItsTopicsAndCanChangeThem()
    {
        using Served served = await new Served("sim:").StartFlowing();
        await served.Call("POST", "runs", """{"model":"starter","record":false}""");
        using ClientWebSocket socket = await served.Subscribe("topics=decisions");

        JsonNode[] frames = [await Served.Receive(socket), await Served.Receive(socket), await Served.Receive(socket)];
        byte[] change = Encoding.UTF8.GetBytes("""{"topics":["traces","quality","feedback"]}""");
        await socket.SendAsync(change, WebSocketMessageType.Text, endOfMessage: true, default);
        HashSet<string> missing = ["traces", "quality", "feedback"];
        while (missing.Count > 0)
        {
            missing.Remove((string)(await Served.Receive(socket))["topic"]!);
        }

        Assert.All(frames, frame => Assert.Equal("decisions", (string)frame["topic"]!));
        Assert.All(frames, frame => Assert.False((bool)frame["data"]!["armed"]!));
        Assert.True((long)frames[2]["data"]!["sample"]! > (long)frames[0]["data"]!["sample"]!);
        Assert.NotEqual("decisions", (string)(await Served.Receive(socket))["topic"]!);
        await Assert.ThrowsAsync<WebSocketException>(() => served.Subscribe("topics=gossip"));
        await Assert.ThrowsAsync<WebSocketException>(() => served.Subscribe("disarmOnDisconnect=true"));
    }

    [Fact]
    public async Task Client_ThatGoesOrHangs_DisarmsOnlyIfItAskedFor()
    {
        using Served served = await new Served().StartFlowing();
        await served.Call("POST", "arm");
        (await served.Subscribe("topics=commands")).Abort();
        await Served.Until(async () => (int)(await served.Status())["clients"]! == 0, "the client to go");
        Assert.True(await IsArmed());

        (await served.Subscribe("disarmOnClose=true")).Abort();
        await Served.Until(async () => !await IsArmed(), "disarming after a broken connection");

        // A client that never reads answers no ping.
        await served.Call("POST", "arm");
        using ClientWebSocket hung = await served.Subscribe("disarmOnClose=true");
        await Served.Until(async () => !await IsArmed(), "disarming after silence");

        async Task<bool> IsArmed() => (bool)(await served.Status())["armed"]!;
    }

    [Fact]
    public void Send_ToASubscriberThatNeverReads_KeepsTheNewestAndServesTheOthers()
    {
        var broadcast = new Broadcast();
        var stuck = new Subscriber(Topics.Decisions);
        var reading = new Subscriber(Topics.Decisions);
        broadcast.TryAdd(stuck);
        broadcast.TryAdd(reading);

        for (int number = 0; number < 1000; number++)
        {
            broadcast.Send(Topics.Decisions, 0, number, (json, value) => json.WriteNumberValue(value));
            Assert.Equal(number, (int)Assert.Single(Drain(reading))["data"]!);
        }

        IEnumerable<int> newest = Enumerable.Range(1000 - Subscriber.MostFrames, Subscriber.MostFrames);
        Assert.Equal(newest, Drain(stuck).Select(frame => (int)frame["sequence"]!));
    }

    [Theory]
    [InlineData(1), InlineData(2), InlineData(3)]
    public void Traces_ARampInBlocksOfAnySize_AreItsMeansWithoutGapOrRepeat(int seed)
    {
        var history = new SignalHistory(SignalInfo.Eeg(1000, ["C3", "other", "C4"]));
        ChannelView[] channels = [new(0, "C3", false, "", [], null), new(2, "C4", false, "", [], null)];
        var signal = new SignalView("", IsOk: true, channels, new Traces(history));
        var broadcast = new Broadcast();
        var subscriber = new Subscriber(Topics.Traces);
        broadcast.TryAdd(subscriber);
        var traces = new TraceFrames(broadcast);
        var random = new Random(seed);
        List<JsonNode> frames = [];

        for (int sample = 0; sample < 7000; sample++)
        {
            history.Write([sample, 0, sample == 8 ? float.NaN : -sample]);
            if (random.Next(40) == 0 || sample == 6999)
            {
                traces.Send(signal);
                frames.AddRange(Drain(subscriber));
            }
        }

        // Seven samples make a point, so point p is the mean of 7p to 7p + 6.
        double?[] expected = [.. Enumerable.Range(0, 1000).Select(point => (double?)((7 * point) + 3))];
        Assert.Equal(expected, Channel(0));
        Assert.Equal([-3, null, -17], Channel(1).Take(3));

        IEnumerable<double?> Channel(int index) =>
            frames.SelectMany(frame => frame["data"]!["microvolts"]![index]!.AsArray()).Select(value => (double?)value);
    }

    private static List<JsonNode> Drain(Subscriber subscriber)
    {
        List<JsonNode> frames = [];
        while (subscriber.Frames.Reader.TryRead(out Frame frame))
        {
            frames.Add(JsonNode.Parse(frame.Text)!);
        }

        return frames;
    }
}
