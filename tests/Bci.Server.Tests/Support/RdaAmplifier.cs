using System.Net;
using Bci.Core;
using Bci.Runtime.Simulation;
using Bci.Runtime.Sources.Rda;
using Bci.Runtime.Timing;

namespace Bci.Server.Tests.Support;

/// <summary>An amplifier on loopback that can be switched on and off, with a simulated person at rest.</summary>
internal sealed class RdaAmplifier : IDisposable
{
    private const int BlockSamples = 10;

    private readonly CancellationTokenSource _off = new();
    private readonly SimulatedSubject _subject = new(38, 250, seed: 3);
    private readonly RdaServer _server;
    private readonly Thread _thread;

    /// <param name="lastName">In place of the name of the last channel.</param>
    public RdaAmplifier(int port, string? lastName = null)
    {
        string[] names = [.. _subject.Signal.Channels.Select(channel => channel.Name)];
        names[^1] = lastName ?? names[^1];
        _server = new RdaServer(new IPEndPoint(IPAddress.Loopback, port), SignalInfo.Eeg(250, names), integers: false);
        _thread = new Thread(Run);
        _thread.Start();
    }

    /// <summary>While set, these are sent in place of the signal.</summary>
    public IReadOnlyDictionary<string, double>? Impedances { get; set; }

    public void Dispose()
    {
        _off.Cancel();
        _thread.Join();
        _server.Dispose();
    }

    private void Run()
    {
        using var pacer = new Pacer();
        float[] block = new float[BlockSamples * _subject.Signal.Channels.Count];
        double dueSeconds = Clock.NowSeconds;
        while (pacer.SleepUntil(dueSeconds += BlockSamples / 250.0, _off.Token))
        {
            _subject.Generate(block);
            if (Impedances is { } kiloOhms)
            {
                _server.WriteImpedances(kiloOhms);
            }
            else
            {
                _server.Write(block);
            }
        }
    }
}
