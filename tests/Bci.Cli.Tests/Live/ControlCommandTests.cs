using System.Net;
using System.Net.Sockets;
using System.Text.Json.Nodes;
using Bci.Runtime.Lsl;
using static Bci.Testing.LiveFixtures;

namespace Bci.Cli.Tests.Live;

/// <summary>What a client gets from real EEG, beside what calibrate and evaluate say that it will.</summary>
public sealed class ControlCommandTests : IDisposable
{
    private const double PhysioNetHz = 160;

    private readonly TempFolder _folder = new();

    private string Model => _folder.File("model.onnx");

    [SharedDataFact]
    public void Replay_RealPerson_SendsTheCommandsThatEvaluateCounts()
    {
        _ = BciProcess
            .Run("calibrate", Run(4), Run(8), "--classes", "left=T1,right=T2", "--rest", "T0", "-o", Model, "--json")
            .Json;
        string[][] settings =
        [
            [],
            ["--false-activations", "10"],
            ["--threshold", "0.6"],
            ["--control", "cued"],
        ];
        List<double> falseRates = [];

        foreach (string[] flags in settings)
        {
            JsonNode evaluated = BciProcess.Run(["evaluate", Run(12), "--model", Model, "--json", .. flags]).Json;
            JsonNode[] commands = [.. Datagrams(Run(12), flags).Where(datagram => datagram["command"] is not null)];

            foreach (JsonNode? trial in evaluated["perTrial"]!.AsArray())
            {
                JsonNode? first = commands.FirstOrDefault(command =>
                    SecondsAfter(trial!, command) is >= 0.5 and <= 4.5
                );
                Assert.Equal((string?)trial!["command"], (string?)first?["command"]);
            }

            falseRates.Add((double)evaluated["falseActivationsPerMinute"]!);
            Assert.True(flags is not ["--control", _] || commands.Length == 15);
        }

        // At 2 a minute, 48 s of rest hold more than 5 commands once in 200 times.
        Assert.InRange(falseRates[0], 0, 5 / 0.8);
        Assert.True(falseRates[1] > falseRates[0]);
        Assert.Equal(0, falseRates[3]);
    }

    [Theory]
    [InlineData("--false-activations 2", "no curve"), InlineData("--threshold 0.4", "above 0.5")]
    [InlineData("--control cued --threshold 0.7", "no threshold"), InlineData("--dwell-ms -1", "--dwell-ms")]
    public void Replay_TuningThatCannotBeFollowed_IsRefused(string flags, string advice)
    {
        using var files = new LiveFolder(seconds: 5);

        BciResult result = BciProcess.Run(["replay", files.Recording, "--model", files.Model, .. flags.Split(' ')]);

        Assert.Equal(2, result.ExitStatus);
        Assert.Contains(advice, result.Error);
    }

    [LslFact]
    public void Run_WithAProtocol_PublishesFeedbackAndEventsOverLsl()
    {
        string name = UniqueName();
        File.WriteAllBytes(Model, ModelBytes);
        File.WriteAllText(
            _folder.File("p.json"),
            """{ "leadInSeconds": 1, "fixationSeconds": 0.2, "beepSeconds": null, "restSeconds": 0.5 }"""
        );
        string[] source = ["--source", $"sim:channels={Channels},rate={RateHz}", "--protocol", _folder.File("p.json")];
        using var run = new BciProcess([
            "run",
            "--model",
            Model,
            .. source,
            "--control",
            "cued",
            "--lsl",
            name,
            "--headless",
        ]);
        using var directory = new LslDirectory();
        using LslInlet feedback = Open(directory, $"{name}-Feedback");
        using LslInlet events = Open(directory, $"{name}-Events");
        List<string> labels = [];
        float[] sample = new float[3];

        Await(() => feedback.TryPull(sample, 0.1, out _) && sample[0] + sample[1] > 0.25, "feedback");
        Await(HasHeardATrial, "a whole trial");

        Assert.Equal(["left", "right", "armed"], feedback.Stream.Channels().Select(channel => channel.Name));
        Assert.Equal(1, sample[2]);
        Assert.Contains("fixation", labels);

        bool HasHeardATrial()
        {
            while (events.TryPull(out string label, out _))
            {
                labels.Add(label);
            }

            return labels
                .SkipWhile(label => label != "fixation")
                .Any(label => label.StartsWith("bci:outcome:", StringComparison.Ordinal));
        }
    }

    public void Dispose() => _folder.Dispose();

    private static string Run(int number) => TestEnvironment.Shared("data", "physionet", $"S007R{number:00}.edf");

    private static double SecondsAfter(JsonNode trial, JsonNode datagram) =>
        ((long)datagram["sample"]! - (long)trial["sample"]!) / PhysioNetHz;

    private static LslInlet Open(LslDirectory directory, string name)
    {
        Await(() => directory.List().Any(stream => stream.Name == name), name);
        return LslInlet.Open(directory.List().First(stream => stream.Name == name), 20)!;
    }

    // Paced, so that no socket buffer overflows.
    private List<JsonNode> Datagrams(string file, string[] flags)
    {
        using var client = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        client.Client.ReceiveBufferSize = 1 << 22;
        client.Client.ReceiveTimeout = 60_000;
        var from = (IPEndPoint?)client.Client.LocalEndPoint;
        using var replay = new BciProcess([
            "replay",
            file,
            "--model",
            Model,
            "--udp",
            $"{from!.Port}",
            "--speed",
            "60",
            "--budget-ms",
            "10000",
            .. flags,
        ]);
        List<JsonNode> datagrams = [];
        while (datagrams.Count < 125 * 16)
        {
            datagrams.Add(JsonNode.Parse(client.Receive(ref from))!);
        }

        return datagrams;
    }
}
