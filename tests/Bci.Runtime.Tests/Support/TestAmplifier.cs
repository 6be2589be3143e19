using Bci.Formats.Channels;
using Bci.Runtime.Lsl;
using Bci.Runtime.Timing;

namespace Bci.Testing;

/// <summary>
/// A real liblsl outlet that sends the given samples in real time, from when a client has connected, with whatever
/// stamps a test wants.
/// </summary>
internal sealed class TestAmplifier : IDisposable
{
    private readonly LslOutlet _outlet;
    private readonly int _channelCount;
    private readonly CancellationTokenSource _stop = new();
    private Thread? _thread;
    private long _sent;

    public TestAmplifier(
        string name,
        StatedChannel[]? channels = null,
        double declaredHz = LiveFixtures.RateHz,
        string? sourceId = null
    )
    {
        channels ??=
        [
            .. LiveFixtures.Signal.Channels.Select(channel => new StatedChannel(channel.Name, "EEG", "microvolts")),
        ];
        _channelCount = channels.Length;
        _outlet = new LslOutlet(name, "EEG", channels, declaredHz, sourceId ?? name);
    }

    public long Sent => Interlocked.Read(ref _sent);

    /// <summary>When sample 0 was measured.</summary>
    public double StartSeconds { get; private set; }

    /// <param name="stamp">From a sample's index and true time to its timestamp.</param>
    public TestAmplifier Send(
        float[] samples,
        double trueHz = LiveFixtures.RateHz,
        int chunk = 4,
        Func<int, double, double>? stamp = null
    )
    {
        _thread = new Thread(() =>
        {
            using var pacer = new Pacer();
            while (!_outlet.HasConsumers && pacer.SleepUntil(Clock.NowSeconds + 0.002, _stop.Token)) { }

            StartSeconds = Clock.NowSeconds;
            for (int n = 0; n < samples.Length / _channelCount; n++)
            {
                int lastOfChunk = n - (n % chunk) + chunk - 1;
                if (!pacer.SleepUntil(StartSeconds + (lastOfChunk / trueHz), _stop.Token))
                {
                    break;
                }

                double seconds = StartSeconds + (n / trueHz);
                _outlet.Push(samples.AsSpan(n * _channelCount, _channelCount), stamp?.Invoke(n, seconds) ?? seconds);
                Interlocked.Increment(ref _sent);
            }
        });
        _thread.Start();
        return this;
    }

    public void Dispose()
    {
        _stop.Cancel();
        _thread?.Join();
        _outlet.Dispose();
    }
}
