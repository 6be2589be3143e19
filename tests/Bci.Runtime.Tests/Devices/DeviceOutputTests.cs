using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using Bci.Core;
using Bci.Runtime.Devices;
using Bci.Runtime.Devices.Links;
using Bci.Runtime.Outputs;
using Bci.Runtime.Pipeline;
using Bci.Runtime.Sources;
using Bci.Runtime.Tests.Pipeline;
using Bci.Runtime.Timing;
using static Bci.Testing.LiveFixtures;

namespace Bci.Runtime.Tests.Devices;

public sealed class DeviceOutputTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly Model _model = Model.FromBytes(ModelBytes);
    private readonly ConcurrentQueue<string> _told = new();

    [LinuxFact]
    public void SerialOscAndUdp_AtOnce_EachGetTheirOwnBytes()
    {
        using var port = new PseudoTerminal(_folder.File("a"));
        using var osc = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        using var udp = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        DeviceSettings bytes = Serial("a", on: "A5 0x0A ff", off: "00");
        bytes.Format = MessageFormat.Hex;
        DeviceSettings sound = Network(DeviceKind.Osc, osc, "/hand 1 -0.5 'a b' true", "/all");
        sound.OffFor = new() { ["LEFT"] = "/x 0" };
        using (DeviceSet devices = Open(Plans(bytes, sound, Network(DeviceKind.Udp, udp, "größer", ""))))
        {
            Command(devices);
            Await(() => devices.Statuses.All(status => status.IsOn), "all to be on");
        }

        byte[] off = [.. "/x\0\0,i\0\0"u8, 0, 0, 0, 0];
        byte[] on = [.. "/hand\0\0\0,ifsT\0\0\0"u8, 0, 0, 0, 1, 0xBF, 0, 0, 0, .. "a b\0"u8];
        Await(() => port.Bytes.Length == 5, "the port's bytes");
        Assert.Equal([0, 0xA5, 0x0A, 0xFF, 0], port.Bytes);
        Assert.Equal([off, on, off], Datagrams(osc));
        Assert.Equal(["größer"u8.ToArray()], Datagrams(udp));
        Assert.Empty(_told);
    }

    [LinuxFact]
    public void Serial_UnpluggedWhileOn_IsToldAndSwitchedOffWhenItReturns()
    {
        using var first = new PseudoTerminal(_folder.File("a"));
        using DeviceSet devices = Open(Plans(Serial("a")));
        Command(devices);
        Await(() => first.Lines is ["off", "on"], "the on message");
        first.Dispose();
        AwaitTold("may still be on");
        Assert.NotEmpty(devices.Statuses[0].Problem);

        using var second = new PseudoTerminal(_folder.File("a"));
        AwaitTold("works again");
        Assert.Equal(new DeviceStatus("a", "serial", IsOn: false, Problem: ""), devices.Statuses[0]);
        Command(devices);
        Await(() => second.Lines is ["off", "on"], "the next on message");
    }

    [LinuxFact]
    public void Serial_Stuck_NeverGetsTheOnMessageLate()
    {
        using var port = new PseudoTerminal(_folder.File("a"));
        using DeviceSet devices = Open(Plans(Serial("a")));
        Await(() => port.Lines is ["off"], "the first off message");
        port.SetStuck(true);
        Command(devices);
        AwaitTold("takes no data");
        port.SetStuck(false);
        AwaitTold("works again");

        Await(() => port.Lines.Length > 1, "the next message");
        Assert.Equal(["off", "off"], port.Lines);
    }

    [Fact]
    public void Udp_WithoutAListener_SaysSoUntilThereIsOne()
    {
        using var gone = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        var address = (IPEndPoint)gone.Client.LocalEndPoint!;
        DevicePlan[] plans = Plans(Network(DeviceKind.Udp, gone, "on", "off"));
        gone.Close();
        using DeviceSet devices = Open(plans);
        AwaitTold("Nothing listens");

        using var listener = new UdpClient(address);
        AwaitTold("works again");
    }

    [LinuxFact]
    public void LiveRun_WithAHungDevice_DrivesTheOtherAndSwitchesItOffOnDisarmAndAtTheEnd()
    {
        using var port = new PseudoTerminal(_folder.File("a"));
        using var hung = new HungLink();
        DevicePlan[] plans = Plans(Serial("a"), Serial("hung", off: ""));
        using DeviceSet devices = Open([plans[0], plans[1] with { Open = () => hung }]);
        using var rig = new Rig(
            () =>
            {
                ISignalSource source = SignalSources.Open($"sim:channels={Channels},rate={RateHz}");
                ((IRehearsalSource)source).StandIn.Imagine("left");
                return source;
            },
            options => options with { Outputs = [.. devices.Outputs, .. options.Outputs], RefractoryMs = 0 }
        );

        Await(() => port.Lines is ["off", "on"], "a command");
        AwaitTold("'hung' does not work");
        rig.Pipeline.Disarm();
        Await(() => port.Lines is ["off", "on", "off"], "the off message of disarming");
        rig.Pipeline.Arm();
        Await(() => port.Lines is [_, _, _, "on"], "another command");
        (RunSummary summary, _, Marker[] markers) = rig.Finish();
        Await(() => port.Lines is [_, _, _, _, "off"], "the off message of the end");
        hung.Dispose();

        Assert.Equal(0, summary.AllocatedBytesPerHop);
        Assert.Contains("It does not answer", Assert.Single(summary.Warnings, text => text.Contains("'hung'")));
        Assert.Equal(
            ["bci:device:a:on:LEFT", "bci:device:a:off"],
            markers.Select(marker => marker.Label).Where(label => label.Contains(":a:")).Take(2)
        );
    }

    [LinuxFact]
    public void Bind_AModelWithOtherClasses_SaysThatTheDeviceStaysOff()
    {
        using var port = new PseudoTerminal(_folder.File("a"));
        DeviceSettings feet = Serial("a");
        feet.On = new() { ["feet"] = "on" };
        using DeviceSet devices = Open(Plans(feet));

        AwaitTold("stays off. The model never commands feet; it has left, right.");
        Assert.Contains("feet", devices.Statuses[0].Problem);
    }

    public void Dispose()
    {
        _model.Dispose();
        _folder.Dispose();
    }

    private static DevicePlan[] Plans(params DeviceSettings[] devices) => DevicePlan.Of(devices, "the test");

    // The on-time outlasts any test, so every off message has another cause.
    private static DeviceSettings Device(string name, DeviceKind kind, string address, string on, string off) =>
        new()
        {
            Name = name,
            Kind = kind,
            Address = address,
            On = new() { ["LEFT"] = on },
            Off = off,
            MaxOnMs = 600_000,
            MinPauseMs = 0,
        };

    private static DeviceSettings Network(DeviceKind kind, UdpClient listener, string on, string off) =>
        Device(kind.ToString(), kind, $"{listener.Client.LocalEndPoint}", on, off);

    private static List<byte[]> Datagrams(UdpClient listener)
    {
        List<byte[]> datagrams = [];
        IPEndPoint? sender = null;
        while (listener.Available > 0)
        {
            datagrams.Add(listener.Receive(ref sender));
        }

        return datagrams;
    }

    private static void Command(DeviceSet devices)
    {
        foreach (IDeviceOutput device in devices.Outputs.Cast<IDeviceOutput>())
        {
            device.SetArmed(true);

            // Stamped ahead, so that a busy machine does not make it too old.
            device.Publish(DeviceGateTests.Event('L', Clock.NowSeconds + 10));
        }
    }

    private DeviceSettings Serial(string name, string on = "on", string off = "off") =>
        Device(name, DeviceKind.Serial, _folder.File(name), on, off);

    private DeviceSet Open(DevicePlan[] plans)
    {
        var devices = new DeviceSet(plans, staleAfterMs: 600_000, _told.Enqueue, inform: null);
        devices.Bind(_model.Description);
        return devices;
    }

    private void AwaitTold(string part) =>
        Await(() => _told.Any(message => message.Contains(part, StringComparison.Ordinal)), $"'{part}'");

    /// <summary>A driver whose write does not return.</summary>
    private sealed class HungLink : IDeviceLink
    {
        private readonly TaskCompletionSource _released = new();

        public void Send(byte[] message) => _released.Task.Wait();

        public void Check() { }

        public void Dispose() => _released.TrySetResult();
    }
}
