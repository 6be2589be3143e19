using System.Net;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using System.Threading.Channels;
using Bci.Core;

namespace Bci.Runtime.Sources.Rda;

/// <summary>
/// Serves a signal as BrainVision Recorder does.
/// A client that falls 30 s behind loses blocks, and sees that in their numbers.
/// </summary>
/// <remarks>
/// One thread at a time. Each client has a task that sends its queue in order, so none delays the writer.
/// </remarks>
internal sealed class RdaServer : ISignalServer
{
    /// <summary>Recorder's usual step, which covers ±3277 µV in 16 bits.</summary>
    public const double IntegerResolution = 0.1;

    private const int QueuedBlocks = 1500;

    private readonly TcpListener _listener;
    private readonly RdaStart _start;
    private readonly RdaType _type;
    private readonly List<Marker> _markers = [];
    private readonly List<Client> _clients = [];
    private uint _block;
    private bool _isMeasuringImpedances;

    public RdaServer(IPEndPoint endpoint, SignalInfo signal, bool integers)
    {
        _type = integers ? RdaType.Data16 : RdaType.Data32;
        double[] resolutions = [.. signal.Channels.Select(channel => ResolutionOf(channel, integers))];
        string[] names = [.. signal.Channels.Select(channel => channel.Name)];
        _start = new RdaStart(signal.SampleRateHz, resolutions, names);
        _listener = new TcpListener(endpoint);
        try
        {
            _listener.Start();
        }
        catch (SocketException failure)
        {
            _listener.Dispose();
            throw new DeviceException(
                $"Cannot serve RDA on {endpoint} ({failure.Message}). "
                    + "Choose another port, or close the program that has it.",
                failure
            );
        }

        Address = $"rda:{_listener.LocalEndpoint}";
    }

    public string Address { get; }

    public bool HasClient => _clients.Count > 0 || _listener.Pending();

    public long SampleCount { get; private set; }

    /// <summary>Values that 16 bits could not hold.</summary>
    public long ClippedValues { get; private set; }

    public void Write(ReadOnlySpan<float> samples, double? dueSeconds = null, double? sampledSeconds = null)
    {
        AcceptClients();
        if (_isMeasuringImpedances)
        {
            _isMeasuringImpedances = false;
            Broadcast(RdaMessages.Compose(RdaType.ImpedanceStop, _ => { }));
            Broadcast(RdaMessages.Start(_start));
        }

        int points = samples.Length / _start.Names.Length;
        _block++;
        Broadcast(RdaMessages.Data(_type, _block, points, Encode(samples), _markers));
        _markers.Clear();
        SampleCount += points;
    }

    /// <summary>Switches to impedance mode, until the next samples are written, and sends one measurement.</summary>
    /// <param name="kiloOhms">NaN for an electrode without a valid value.</param>
    public void WriteImpedances(IReadOnlyDictionary<string, double> kiloOhms)
    {
        AcceptClients();
        if (!_isMeasuringImpedances)
        {
            _isMeasuringImpedances = true;
            Broadcast(RdaMessages.Stop());
            Broadcast(RdaMessages.Compose(RdaType.ImpedanceStart, _ => { }));
        }

        Broadcast(RdaImpedances.Message(kiloOhms));
    }

    public void Mark(Marker marker) => _markers.Add(marker with { Sample = marker.Sample - SampleCount });

    public void Gap(double lostSeconds)
    {
        Broadcast(RdaMessages.Stop());
        Broadcast(RdaMessages.Start(_start));
    }

    public void Dispose()
    {
        _listener.Dispose();
        Broadcast(RdaMessages.Stop());
        foreach (Client client in _clients)
        {
            client.Queue.TryComplete();
        }

        Task.WaitAll([.. _clients.Select(client => client.Sending)], TimeSpan.FromSeconds(2));
    }

    private static double ResolutionOf(ChannelInfo channel, bool integers) =>
        integers && channel.Kind != ChannelKind.Trigger ? IntegerResolution : 1;

    private static async Task SendAsync(Socket socket, ChannelReader<byte[]> queue)
    {
        using var stream = new NetworkStream(socket, ownsSocket: true);
        try
        {
            socket.NoDelay = true;
            await foreach (byte[] message in queue.ReadAllAsync().ConfigureAwait(false))
            {
                await stream.WriteAsync(message).ConfigureAwait(false);
            }
        }
        catch (Exception failure) when (failure is IOException or SocketException)
        {
            // A client may leave at any time.
        }
    }

    private void AcceptClients()
    {
        while (_listener.Pending())
        {
            var queue = Channel.CreateBounded<byte[]>(QueuedBlocks);
            queue.Writer.TryWrite(RdaMessages.Start(_start));
            _clients.Add(new Client(queue.Writer, SendAsync(_listener.AcceptSocket(), queue.Reader)));
        }
    }

    private void Broadcast(byte[] message)
    {
        _clients.RemoveAll(client => client.Sending.IsCompleted);
        foreach (Client client in _clients)
        {
            client.Queue.TryWrite(message);
        }
    }

    private byte[] Encode(ReadOnlySpan<float> samples)
    {
        if (_type == RdaType.Data32)
        {
            return MemoryMarshal.AsBytes(samples).ToArray();
        }

        short[] steps = new short[samples.Length];
        for (int i = 0; i < samples.Length; i++)
        {
            double exact = Math.Round(samples[i] / _start.Resolutions[i % _start.Names.Length]);
            steps[i] = short.CreateSaturating(exact);
            ClippedValues += steps[i] == exact ? 0 : 1;
        }

        return MemoryMarshal.AsBytes(steps.AsSpan()).ToArray();
    }

    private sealed record Client(ChannelWriter<byte[]> Queue, Task Sending);
}
