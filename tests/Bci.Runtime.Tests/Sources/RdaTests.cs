using System.Net;
using System.Net.Sockets;
using System.Text;
using Bci.Core;
using Bci.Runtime.Events;
using Bci.Runtime.Pipeline;
using Bci.Runtime.Sources;
using Bci.Runtime.Sources.Rda;
using Bci.Runtime.Tests.Pipeline;
using static Bci.Testing.LiveFixtures;

namespace Bci.Runtime.Tests.Sources;

/// <summary>The server here builds its bytes from the protocol's description, not with the product's writer.</summary>
public sealed class RdaTests : IDisposable
{
    private const int Points = 10;

    private static readonly byte[] Signature = new Guid("4358458e-c996-4c86-af4a-98bbf6c91450").ToByteArray();
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly List<Socket> _clients = [];

    public RdaTests() => _listener.Start();

    public static TheoryData<string, string> Faults =>
        new()
        {
            { "cut short", "cut short" },
            { "short of its samples", "shorter than its samples" },
            { "absurd size", "4000000000 bytes" },
            { "tiny size", "size of 3 bytes" },
            { "noise", "no RDA message" },
            { "marker too long", "shorter than its samples" },
            { "lost block", "lost 1 of its blocks" },
            { "stop and start", "stopped acquiring" },
        };

    [Theory]
    [InlineData(2), InlineData(4)]
    public void Messages_SplitAcrossReadsWithAnUnknownOne_GiveScaledSamplesAndMarkers(int width)
    {
        using Rig rig = Serve(
            chunkBytes: 5,
            [
                .. Message(100_000),
                .. Start(),
                .. Data(1, width),
                .. Message(77, 1, 2, 3),
                .. Data(2, width, "S  1"),
                .. Data(3, width),
            ]
        );
        rig.AwaitSamples(3 * Points);
        (RunSummary summary, float[] samples, Marker[] markers) = rig.Finish();

        Assert.Equal(Expected(1, 2, 3), samples);
        Assert.Equal(
            [new Marker(Points + 4, "Stimulus/S  1")],
            markers.Where(marker => !EventMarkers.IsEvent(marker.Label))
        );
        Assert.Contains(summary.Warnings, warning => warning.Contains("unknown type 77", StringComparison.Ordinal));
    }

    [Theory]
    [MemberData(nameof(Faults))]
    public void Message_ThatIsDamaged_IsToldAndLeavesAGapButNoFalseSample(string fault, string told)
    {
        byte[] damaged = fault switch
        {
            "cut short" => Data(4)[..100],
            "short of its samples" => Message(4, Data(4)[24..100]),
            "absurd size" => [.. Signature, .. BitConverter.GetBytes(4_000_000_000), 4, 0, 0, 0],
            "tiny size" => [.. Signature, 3, 0, 0, 0, 4, 0, 0, 0],
            "noise" => [.. Enumerable.Range(0, 999).Select(i => (byte)i)],
            "marker too long" => Message(4, Data(4, 4, "S  1")[24..^3]),
            "stop and start" => [.. Message(3), .. Start()],
            _ => [],
        };
        using Rig rig = Serve(
            chunkBytes: 61,
            [.. Start(), .. Data(1), .. Data(2), .. Data(3), .. damaged, .. Data(5), .. Data(6)]
        );
        rig.AwaitSamples(5 * Points);
        rig.AwaitTold(told);
        (_, float[] samples, Marker[] markers) = rig.Finish();

        Assert.Equal(Expected(1, 2, 3, 5, 6), samples);
        Assert.Equal(3 * Points, markers.Single(marker => marker.IsGap).Sample);
    }

    [Fact]
    public void Connection_ThatClosesInsideAMessage_IsMadeAgain()
    {
        using Rig rig = Serve(chunkBytes: 1000, [.. Start(), .. Data(1), .. Data(2)[..50]], [.. Start(), .. Data(9)]);
        rig.AwaitSamples(2 * Points);
        (RunSummary summary, float[] samples, _) = rig.Finish();

        Assert.Equal(Expected(1, 9), samples);
        Assert.Equal(1, summary.Gaps);
        Assert.Contains(summary.Warnings, warning =>
            warning.Contains("in the middle of a message", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void Start_AgainAtAnotherRate_IsNotTaken()
    {
        using Rig rig = Serve(
            chunkBytes: 1000,
            [
                .. Start(),
                .. Data(1),
                .. Message(3),
                .. Start(intervalMicroseconds: 1000),
                .. Data(2),
                .. Message(3),
                .. Start(),
                .. Data(3),
            ]
        );
        rig.AwaitSamples(2 * Points);
        rig.AwaitTold("8 at 1000 Hz");

        Assert.Equal(Expected(1, 3), rig.Finish().Samples);
    }

    [Theory]
    [InlineData(true), InlineData(false)]
    public void ImpedanceMode_AndBack_GivesTheLatestValuesAndOneGap(bool stopsAndStarts)
    {
        using Rig rig = Serve(
            chunkBytes: 61,
            [
                .. Start(),
                .. Data(1),
                .. stopsAndStarts ? Message(3) : [],
                .. Message(5, Ints(3)),
                .. Message(6),
                .. Impedances(("C3", 80), ("C4", 7)),
                .. Data(2),
                .. Impedances(("C3", 12), ("C4", -1), ("GND", 0)),
                .. Message(7, Impedances(("C3", 99))[24..^2]),
                .. Message(8),
                .. stopsAndStarts ? Start() : [],
                .. Data(3),
            ]
        );
        rig.AwaitSamples(2 * Points);
        rig.AwaitTold("measuring impedances");
        (RunSummary summary, float[] samples, _) = rig.Finish();

        Assert.Equal(Expected(1, 3), samples);
        Assert.Equal(1, summary.Gaps);
        Assert.Equal([new("C3", 12), new("GND", 0)], ((IImpedanceSource)rig.Source).ImpedancesKiloOhms);
    }

    [Fact]
    public void Open_WhileImpedancesAreMeasured_HasThemAndTakesTheSignalLater()
    {
        using Rig rig = Serve(
            chunkBytes: 1000,
            [.. Info(), .. Message(6), .. Impedances(("C3", 25)), .. Message(8), .. Start(), .. Data(1)]
        );
        rig.AwaitSamples(Points);
        rig.AwaitTold("measuring impedances");

        Assert.Equal(Expected(1), rig.Finish().Samples);
        Assert.Equal([new("C3", 25)], ((IImpedanceSource)rig.Source).ImpedancesKiloOhms);
    }

    [Fact]
    public async Task Server_SendsImpedances_WhichTheCapRenames()
    {
        using var server = new RdaServer(
            new IPEndPoint(IPAddress.Loopback, 0),
            SignalInfo.Eeg(RateHz, ["1", "2"]),
            false
        );
        Task<Rig> opening = Task.Run(() =>
            new Rig(() => SignalSources.Open(server.Address, new SourceOptions { Cap = "C3,C4" }), decodes: false)
        );
        Await(() => server.HasClient, "the client");
        server.WriteImpedances(new Dictionary<string, double> { ["1"] = double.NaN, ["2"] = 14 });
        server.Write([1, 2]);
        using Rig rig = await opening;
        rig.AwaitSamples(1);

        Assert.Equal([new("C4", 14)], ((IImpedanceSource)rig.Source).ImpedancesKiloOhms);
    }

    [Fact]
    public void Open_IdleServer_SaysToStartMonitoring() =>
        Assert.Contains(
            "Start monitoring",
            Assert
                .Throws<DeviceException>(() =>
                    SignalSources.Open($"rda:{_listener.LocalEndpoint}", new SourceOptions { TimeoutSeconds = 1 })
                )
                .Message
        );

    [Fact]
    public void Readers_MutatedStream_NeverThrow()
    {
        var random = new Random(2);
        float[] values = [];
        for (int trial = 0; trial < 3000; trial++)
        {
            byte[] stream =
            [
                .. Info(),
                .. Impedances(("C3", 5), ("GND", 1)),
                .. Start(),
                .. Data(1, 2, "S  1"),
                .. Data(2, 4, "R128"),
            ];
            for (int i = 0; i < 4; i++)
            {
                stream[random.Next(stream.Length)] = (byte)(random.Next(2) == 0 ? 255 : random.Next(256));
            }

            var framer = new RdaFramer();
            stream.CopyTo(framer.Space());
            framer.Received(stream.Length);
            while (framer.TryNext(out RdaType type, out ReadOnlySpan<byte> body, _ => { }))
            {
                _ = (RdaMessages.ReadStart(body), RdaMessages.ReadInfo(body), RdaImpedances.Read(body));
                Assert.True(
                    !RdaMessages.TryReadData(body, type, Channels, ref values, [], out _, out int points)
                        || points * Channels * 2 <= body.Length
                );
            }
        }
    }

    public void Dispose()
    {
        _listener.Dispose();
        foreach (var client in _clients)
        {
            client.Dispose();
        }
    }

    private static float[] Expected(params int[] blocks) =>
        [.. blocks.SelectMany(Stored).Select(value => value * 0.5f)];

    private static IEnumerable<short> Stored(int block) =>
        Enumerable.Range(0, Points * Channels).Select(i => (short)((block * 100) - (i * 7)));

    private static byte[] Ints(params int[] values) => [.. values.SelectMany(BitConverter.GetBytes)];

    private static byte[] Message(int type, params byte[] body) =>
        [.. Signature, .. Ints(24 + body.Length, type), .. body];

    private static byte[] Start(double intervalMicroseconds = 5000) =>
        Message(
            1,
            [
                .. Ints(Channels),
                .. BitConverter.GetBytes(intervalMicroseconds),
                .. Enumerable.Repeat(0.5, Channels).SelectMany(BitConverter.GetBytes),
                .. Signal.Channels.SelectMany(channel => Encoding.ASCII.GetBytes(channel.Name + '\0')),
            ]
        );

    private static byte[] Info() =>
        Message(
            9,
            [
                .. BitConverter.GetBytes(1.0),
                .. Ints(Channels),
                .. BitConverter.GetBytes(5000.0),
                .. Enumerable.Repeat(0.5, Channels).SelectMany(BitConverter.GetBytes),
                .. Signal.Channels.SelectMany(channel => Wide(channel.Name)),
                .. Signal.Channels.SelectMany(_ => Wide("µV")),
            ]
        );

    private static byte[] Impedances(params (string Name, int KiloOhms)[] electrodes) =>
        Message(
            7,
            [
                .. Ints(electrodes.Length),
                .. electrodes.SelectMany(one => Ints(0, 0, one.KiloOhms).Concat(Wide(one.Name))),
            ]
        );

    private static byte[] Wide(string text) => Encoding.Unicode.GetBytes(text + '\0');

    private static byte[] Data(int block, int width = 4, string? marker = null) =>
        Message(
            width,
            [
                .. Ints(block, Points, marker is null ? 0 : 1),
                .. Stored(block)
                    .SelectMany(value =>
                        width == 2 ? BitConverter.GetBytes(value) : BitConverter.GetBytes((float)value)
                    ),
                .. marker is null
                    ? []
                    : Ints(16 + 10 + marker.Length, 4, 1, -1).Concat(Encoding.ASCII.GetBytes($"Stimulus\0{marker}\0")),
            ]
        );

    /// <summary>Sends each array on a connection of its own, and leaves the last one open.</summary>
    private Rig Serve(int chunkBytes, params byte[][] connections)
    {
        _ = Task.Factory.StartNew(
            () =>
            {
                foreach (byte[] bytes in connections)
                {
                    Socket client = _listener.AcceptSocket();
                    _clients.Add(client);
                    client.NoDelay = true;
                    foreach (byte[] chunk in bytes.Chunk(chunkBytes))
                    {
                        client.Send(chunk);
                        Thread.Sleep(1);
                    }

                    if (bytes != connections[^1])
                    {
                        client.Shutdown(SocketShutdown.Both);
                    }
                }
            },
            TaskCreationOptions.LongRunning
        );
        return new Rig($"rda:{_listener.LocalEndpoint}");
    }
}
