using System.Text.Json.Nodes;
using Bci.Core;
using Bci.Core.Models;
using Google.Protobuf;
using Onnx;
using static Bci.Testing.LiveFixtures;

namespace Bci.Runtime.Tests.Inference;

public class DamagedModelTests
{
    private const long MostBytesPerLoad = 200 << 20;

    private static readonly string[] OddValues =
    [
        "null",
        "0",
        "-1",
        "1e-300",
        "3e38",
        "1e39",
        "1e999",
        "1000000",
        "2147483647",
        "\"\"",
        "\"C3\"",
        "[]",
        "{}",
        "true",
    ];

    /// <summary>Between them they have every kind of stage, and graphs from linear to convolutional.</summary>
    public static TheoryData<string> Models =>
        ["clean+auto", "eegnet-4-2", "fpca+lda", "mdm", "recentre+csp+svm-rbf+bias", ""];

    [Theory]
    [InlineData(float.PositiveInfinity), InlineData(float.NegativeInfinity), InlineData(float.NaN)]
    public void Load_AnyWeightsThatAreNotFinite_AreRefusedByName(float value)
    {
        ModelProto sound = ModelProto.Parser.ParseFrom(BytesOf("recentre+csp+svm-rbf+bias"));
        string[] names = [.. sound.Graph.Initializer.Where(t => t.DataType == 1).Select(tensor => tensor.Name)];
        Assert.NotEmpty(names);
        foreach (string name in names)
        {
            ModelProto damaged = sound.Clone();
            TensorProto tensor = damaged.Graph.Initializer.Single(known => known.Name == name);
            if (tensor.FloatData.Count > 0)
            {
                tensor.FloatData[0] = value;
            }
            else
            {
                tensor.RawData = ByteString.CopyFrom([.. BitConverter.GetBytes(value), .. tensor.RawData.Span[4..]]);
            }

            Assert.Contains($"The weights '{name}' hold a number that is not finite", Refusal(damaged.ToByteArray()));
        }
    }

    [Theory]
    [InlineData("channels/0", "null", "The list 'channels' holds a null")]
    [InlineData("classes/1", "null", "The list 'classes' holds a null")]
    [InlineData("channels/0", "\" \"", "A channel has no name")]
    [InlineData("classes/1/name", "\"left\"", "The class 'left' is listed twice")]
    [InlineData("channels", "[\"C3\",\"C3\"]", "The channel 'C3' is listed twice")]
    [InlineData("sampleRateHz", "0", "Its sampling rate is 0 Hz")]
    [InlineData("decision/smoothingSeconds", "1e999", "'smoothingSeconds' holds a number that is not finite")]
    [InlineData(
        "chain/stages/0",
        "{\"kind\":\"spatial\",\"outputs\":1,\"weights\":[1e39]}",
        "'weights' holds a number"
    )]
    [InlineData("chain/stages/0", "{\"kind\":\"spatial\",\"outputs\":99999,\"weights\":[]}", "99999 channels")]
    public void Load_DamagedDescription_SaysWhatIsWrong(string path, string value, string expected)
    {
        byte[] bytes = WithDescription(ModelBytes, root =>
        {
            JsonNode node = root;
            foreach (string step in path.Split('/'))
            {
                node = int.TryParse(step, out int index) ? node[index]! : node[step]!;
            }

            node.ReplaceWith(JsonNode.Parse(value));
        });

        Assert.Contains(expected, Refusal(bytes));
    }

    [Theory, MemberData(nameof(Models))]
    public void Load_FuzzedDescription_IsRefusedOrDecodesSoundly(string model)
    {
        byte[] sound = BytesOf(model);
        for (int seed = 0; seed < 300; seed++)
        {
            var random = new Random(seed);
            AssertRefusedOrSound(WithDescription(sound, root => Mutate(root, random)), seed);
        }
    }

    [Theory, MemberData(nameof(Models))]
    public void Load_FuzzedBytes_IsRefusedOrDecodesSoundly(string model)
    {
        byte[] sound = BytesOf(model);
        for (int seed = 0; seed < 300; seed++)
        {
            // The operators lie at the front of the file, so half of the changes go there.
            var random = new Random(seed);
            byte[] bytes = seed % 10 == 0 ? sound[..random.Next(sound.Length)] : [.. sound];
            int reach = seed % 2 == 0 ? bytes.Length : Math.Min(bytes.Length, 1500);
            for (int change = 0; change <= seed % 3 && reach > 0; change++)
            {
                bytes[random.Next(reach)] = (byte)random.GetItems([0, 0x7F, 0xFF, random.Next(256)], 1)[0];
            }

            AssertRefusedOrSound(bytes, seed);
        }
    }

    private static byte[] BytesOf(string model) =>
        model.Length == 0
            ? ModelBytes
            : File.ReadAllBytes(
                TestEnvironment.Repository("tests", "Bci.Cli.Tests", "Fixtures", "v1", $"{model}.onnx")
            );

    private static string Refusal(byte[] bytes) =>
        Assert.Throws<BadInputException>(() => Model.FromBytes(bytes)).Message;

    private static byte[] WithDescription(byte[] bytes, Action<JsonNode> change)
    {
        ModelProto onnx = ModelProto.Parser.ParseFrom(bytes);
        StringStringEntryProto entry = onnx.MetadataProps.Single(known => known.Key == ModelJson.MetadataKey);
        JsonNode root = JsonNode.Parse(entry.Value)!;
        change(root);
        entry.Value = root.ToJsonString();
        return onnx.ToByteArray();
    }

    /// <summary>Walks down at random, mostly into the chain, and puts an odd value where it stops.</summary>
    private static void Mutate(JsonNode root, Random random)
    {
        JsonNode node = random.Next(3) > 0 ? root["chain"]! : root;
        do
        {
            JsonNode?[] children = node is JsonArray list ? [.. list] : [.. node.AsObject().Select(pair => pair.Value)];
            if (children.Length == 0)
            {
                break;
            }

            node = children[random.Next(children.Length)]!;
        } while (node is not JsonValue && random.Next(12) > 0);

        node.ReplaceWith(JsonNode.Parse(OddValues[random.Next(OddValues.Length)]));
    }

    private static void AssertRefusedOrSound(byte[] bytes, int seed)
    {
        long allocatedBefore = GC.GetAllocatedBytesForCurrentThread();
        Exception? failure = Record.Exception(() => Decode(bytes));

        Assert.True(failure is null or BadInputException, $"Seed {seed}: {failure}");
        Assert.DoesNotContain("Object reference", failure?.Message ?? "");
        Assert.True(GC.GetAllocatedBytesForCurrentThread() - allocatedBefore < MostBytesPerLoad, $"Seed {seed}");
    }

    private static void Decode(byte[] bytes)
    {
        using var model = Model.FromBytes(bytes);
        var signal = new SignalInfo(128, [.. model.Description.Channels.Select(name => new ChannelInfo(name))]);
        BciDecoder decoder = model.CreateDecoder(signal);
        var random = new Random(1);
        float[] noise = new float[4 * 128 * signal.Channels.Count];
        for (int i = 0; i < noise.Length; i++)
        {
            noise[i] = 40 * (random.NextSingle() - 0.5f);
        }

        ReadOnlySpan<float> samples = noise;
        while (decoder.TryDecode(ref samples, out Decision decision))
        {
            if (decision.State == DecisionState.Active)
            {
                Assert.InRange(decision.Probabilities[decision.ClassIndex], 0, 1.001f);
            }
        }
    }
}
