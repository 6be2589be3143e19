using System.Net;
using System.Net.Sockets;
using Bci.Runtime.Lsl;
using Bci.Runtime.Timing;

namespace Bci.Bench.Soak;

/// <summary>
/// Threads beside the pipeline: a client of each network output, and one that only sleeps from hop to hop.
/// </summary>
internal sealed class Witnesses : IDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private readonly Socket _socket = new(AddressFamily.InterNetwork, SocketType.Dgram, ProtocolType.Udp)
    {
        ReceiveBufferSize = 4 << 20,
    };
    private readonly List<Thread> _threads = [];

    public Witnesses() => _socket.Bind(new IPEndPoint(IPAddress.Loopback, 0));

    public IPEndPoint UdpTarget => (IPEndPoint)_socket.LocalEndPoint!;

    public long UdpReceived { get; private set; }

    public long LslReceived { get; private set; }

    public long SleeperMisses { get; private set; }

    public double SleeperMaxMs { get; private set; }

    public void Listen(string streamName)
    {
        using var directory = new LslDirectory();
        LslInlet? inlet = null;
        for (double deadline = Clock.NowSeconds + 30; inlet is null; Thread.Sleep(50))
        {
            inlet =
                Clock.NowSeconds > deadline ? throw new TimeoutException($"The stream {streamName} was not found.")
                : Array.Find(directory.List(), stream => stream.Name == streamName) is { } found
                    ? LslInlet.Open(found, 5)
                : null;
        }

        Start(() =>
        {
            using LslInlet client = inlet;
            float[] sample = new float[client.Stream.ChannelCount];
            for (bool heard; (heard = client.TryPull(sample, 0.5, out _)) || !_stop.IsCancellationRequested; )
            {
                LslReceived += heard ? 1 : 0;
            }
        });
        Start(() =>
        {
            byte[] datagram = new byte[2048];
            for (bool heard; (heard = _socket.Poll(500_000, SelectMode.SelectRead)) || !_stop.IsCancellationRequested; )
            {
                UdpReceived += heard && _socket.Receive(datagram) > 0 ? 1 : 0;
            }
        });
    }

    /// <summary>Counts how often the machine wakes a thread of the decoder's priority later than the budget.</summary>
    public void Sleep(double budgetMs) =>
        Start(() =>
        {
            LiveThread.RaisePriority();
            using var pacer = new Pacer();
            for (double due = Clock.NowSeconds; pacer.SleepUntil(due += Core.Signals.Hop.Seconds, _stop.Token); )
            {
                double lateMs = 1000 * (Clock.NowSeconds - due);
                SleeperMisses += lateMs > budgetMs ? 1 : 0;
                SleeperMaxMs = Math.Max(SleeperMaxMs, lateMs);
            }
        });

    public void Finish()
    {
        _stop.Cancel();
        _threads.ForEach(thread => thread.Join());
    }

    public void Dispose()
    {
        Finish();
        _socket.Dispose();
        _stop.Dispose();
    }

    private void Start(Action work)
    {
        _threads.Add(new Thread(() => work()) { IsBackground = true });
        _threads[^1].Start();
    }
}
