using System.Text.Json.Nodes;
using Bci.Core;

namespace Bci.Formats.Tests;

/// <summary>Other programs' files, against what MNE-Python and pyxdf read from them.</summary>
public sealed class PublicSamplesTests
{
    [SharedDataFact]
    public void Open_EverySampleThatMneReads_MatchesIt()
    {
        KeyValuePair<string, JsonNode?>[] samples = [.. Reference().Where(entry => entry.Value!["rate"] is not null)];

        Assert.True(samples.Length >= 24);
        Assert.All(samples, entry => Compare(entry.Key, entry.Value!));
    }

    [SharedDataTheory]
    [
        InlineData("xdf/minimal.xdf", "SendDataC", 9),
        InlineData("xdf/clock_resets.xdf", "BioSemi", 175),
        InlineData("xdf/empty_streams.xdf", "Data stream: test stream 0 counter", 1)
    ]
    public void Open_XdfSample_MatchesPyxdf(string name, string streamName, int markers)
    {
        JsonNode stream = Reference()[name]!["streams"]!
            .AsArray()
            .Single(candidate => (string?)candidate!["name"] == streamName)!;

        Loaded read = Open(name);

        Assert.Equal(
            ((double)stream["rate"]!, (int)stream["samples"]!, markers),
            (read.RateHz, read.Count, read.Markers.Count(marker => !marker.IsGap))
        );
        Assert.Equal(
            stream["firstSample"]![0]!.AsArray().Select(value => (float)value!),
            read.Samples[..(int)stream["channelCount"]!]
        );
    }

    [SharedDataTheory]
    [InlineData("gdf/alltypes.gdf"), InlineData("gdf/Header3Tag1.gdf")]
    public void Open_GdfThatMneFailsOn_GivesOneSignalInEveryDataType(string name)
    {
        Loaded read = Open(name);

        // The files store one signal ten times. Its 8-bit copies have steps of 1.
        Assert.Equal((512, 10), (read.Count, read.Names.Length));
        Assert.All(read.Samples.Chunk(10), instant => Assert.InRange(instant.Max() - instant.Min(), 0, 1));
        Assert.Equal(0x4C, read.Samples[0]); // The first byte of the data, in a channel with a gain of 1.
        Assert.Equal(
            name.Contains("Tag1") ? 3 : 0,
            read.Markers.Count(marker => marker.Label.StartsWith("free text annotation", StringComparison.Ordinal))
        );
    }

    [SharedDataFact]
    public void Open_OpenBciSample_GivesItsEightEegChannels()
    {
        Loaded read = Open("openbci/OpenBCI_GUI-v6-blinks-jawClench-alpha.txt");

        Assert.Equal(
            (250, 22490, 8, "", 61379.36f),
            (read.RateHz, read.Count, read.Kinds.Count(kind => kind == ChannelKind.Eeg), read.Events, read.Samples[1])
        );
    }

    private static void Compare(string name, JsonNode peer)
    {
        Loaded read = Open(name);
        Assert.Equal(((double)peer["rate"]!, (int)peer["samples"]!), (read.RateHz, read.Count));
        Assert.Equal(peer["channels"]!.AsArray().Select(channel => (string)channel!), read.Names);

        // MNE takes MI128's blank unit for volts, and gives trigger codes as if they were volts.
        double scale = name == "gdf/MI128.gdf" || read.Kinds[0] == ChannelKind.Trigger ? 1e6 : 1;
        double[] first =
        [
            .. read.Channel(0)
                .Select(value => scale * (read.Kinds[0] == ChannelKind.Trigger ? (int)value & 0x1FFFF : value)),
        ];
        JsonNode values = peer["firstChannelMicrovolts"]!;
        double mean = first.Average();
        double deviation = (double)values["sd"]!;
        Assert.Equal(
            values["start"]!
                .AsArray()
                .Concat(values["end"]!.AsArray())
                .Select(value => (double)value!)
                .Append(deviation),
            [.. first[..3], .. first[^3..], Math.Sqrt(first.Average(value => (value - mean) * (value - mean)))],
            (a, b) => Math.Abs(a - b) <= 1e-6 * (Math.Abs(a) + (100 * deviation))
        ); // The reference has seven digits.

        Assert.Equal((int)peer["annotationCount"]! + ((int?)peer["triggerCount"] ?? 0), read.Markers.Count);
        foreach (JsonNode? entry in peer["firstAnnotations"]!.AsArray().Concat(peer["firstTriggers"]?.AsArray() ?? []))
        {
            string label = entry![1]!.ToString() is "New Segment/" ? Marker.GapLabel : entry[1]!.ToString();
            Assert.Contains(read.Markers, marker => marker.Sample == (long)entry[0]! && marker.Label == label);
        }
    }

    private static JsonObject Reference() =>
        JsonNode.Parse(File.ReadAllText(TestEnvironment.Shared("reference", "formats.json")))!.AsObject();

    private static Loaded Open(string name) => Loaded.From(TestEnvironment.Shared("data", "formats", name));
}
