using System.Net;
using System.Net.Sockets;
using System.Text.Json.Nodes;
using Bci.Core;
using Bci.Runtime.Lsl;
using Bci.Runtime.Outputs;
using Bci.Runtime.Pipeline;
using Bci.Runtime.Sources;
using Bci.Runtime.Tests.Pipeline;
using static Bci.Testing.LiveFixtures;

namespace Bci.Runtime.Tests.Outputs;

public class OutputTests
{
    private static readonly DecisionEvent Command = new(
        new Decision(5_000_000_000, DecisionState.Active, 1, [0.25f, 0.75f], feedback: [0, 0.5f], command: 1),
        Command: 1,
        LatencyMs: 0.125,
        Seconds: 10
    );

    [Fact]
    public void DecisionLog_AwkwardClassNames_StayText()
    {
        using var folder = new TempFolder();
        using (var log = new DecisionLog(folder.File("d.csv"), ["a,b", "=c"]))
        {
            log.Publish(Command);
        }

        Assert.Equal(
            "sample,state,class,\"p_a,b\",p_=c,latency_ms\n5000000000,active,'=c,0.250000,0.750000,0.125\n",
            File.ReadAllText(folder.File("d.csv"))
        );
    }

    [Fact]
    public void UdpOutput_Command_ArrivesAsOneJsonObject()
    {
        using var client = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0))
        {
            Client = { ReceiveTimeout = 20_000 },
        };
        var from = (IPEndPoint?)client.Client.LocalEndPoint;
        using var output = new UdpOutput(from!, ["left", "\"right\""]);
        output.Publish(Command);

        const string Expected =
            """{"version":1,"sequence":0,"sample":5000000000,"state":"active","class":"\"right\"","command":"\"right\"","probabilities":{"left":0.25,"\"right\"":0.75},"latencyMs":0.125,"feedback":{"left":0,"\"right\"":0.5},"armed":true,"phase":"free"}""";
        Assert.True(JsonNode.DeepEquals(JsonNode.Parse(Expected), JsonNode.Parse(client.Receive(ref from))));
    }

    [LslFact]
    public void LslOutputs_InARunWithCommands_AllocateNothingOnTheDecoder()
    {
        string name = UniqueName();
        using var decisions = new LslOutput(name, ["left", "right"]);
        using var feedback = new LslFeedbackOutput(name, ["left", "right"]);
        using var recording = new MemoryRecording("left", Signal, LeftHand(20), []);
        using var rig = new Rig(
            () => new RecordingSource(recording, double.PositiveInfinity),
            options => options with { Outputs = [decisions, feedback] }
        );

        RunSummary summary = rig.Pipeline.Wait();

        Assert.Null(summary.Failure);
        Assert.True(summary.Commands > 0);
        Assert.Equal(0, summary.AllocatedBytesPerHop);
    }

    [LslFact]
    public void LslOutput_Command_ArrivesOnBothStreams()
    {
        string name = UniqueName();
        string label = "";
        using var output = new LslOutput(name, ["left", "right"]);
        using var directory = new LslDirectory();
        LslStream[] streams = [];
        Await(
            () =>
                (
                    streams = [
                        .. directory.List().Where(stream => stream.Name.StartsWith(name, StringComparison.Ordinal)),
                    ]
                ).Length == 2,
            "both streams"
        );
        using LslInlet decisions = LslInlet.Open(streams[0], 20)!;
        using LslInlet commands = LslInlet.Open(streams[1], 20)!;
        float[] sample = new float[4];
        Await(
            () =>
            {
                output.Publish(Command);
                return decisions.TryPull(sample, 0.1, out _) && commands.TryPull(out label, out _);
            },
            "the decision and its command"
        );

        Assert.Equal(
            ["p_left", "p_right", "state", "class"],
            decisions.Stream.Channels().Select(channel => channel.Name)
        );
        Assert.Equal([0.25f, 0.75f, 2, 1], sample);
        Assert.Equal("right", label);
    }
}
