using System.Net;
using System.Net.Sockets;
using Bci.Calibration;
using Bci.Core;
using Bci.Formats;
using Bci.Runtime.Simulation;

namespace Bci.Testing;

/// <summary>
/// What the tests of live sessions share: a model of the simulated subject, and ways to wait without fixed sleeps.
/// </summary>
internal static class LiveFixtures
{
    public const int Channels = 8;
    public const int RateHz = 200;

    private static readonly Lazy<byte[]> Calibrated = new(() =>
    {
        var options = new CalibrationOptions([new("left", "left"), new("right", "right")])
        {
            Pipeline = "orica+psd+lr",
            WindowSeconds = 1,
            Threshold = 0.7,
            CrossValidate = false,
        };
        return Calibrator
            .Calibrate([SimulatedSubject.Record(Channels, RateHz, trialsPerClass: 12, seed: 1)], options)
            .ModelBytes.ToArray();
    });

    public static byte[] ModelBytes => Calibrated.Value;

    public static SignalInfo Signal { get; } = new SimulatedSubject(Channels, RateHz).Signal;

    public static string UniqueName() => $"test{Guid.NewGuid():N}";

    /// <summary>A subject who imagines the left hand throughout, so that any command for the right is wrong.</summary>
    public static float[] LeftHand(double seconds)
    {
        float[] samples = new float[(int)(seconds * RateHz) * Channels];
        new SimulatedSubject(Channels, RateHz, seed: 5) { Imagining = Imagery.Left }.Generate(samples);
        return samples;
    }

    public static (float[] Samples, Marker[] Markers) ReadAll(string path)
    {
        using IRecording recording = Recordings.Open(path);
        float[] samples = new float[recording.SampleCount * recording.Signal.Channels.Count];
        recording.Read(samples);
        return (samples, [.. recording.Markers]);
    }

    /// <summary>A decision log's rows without their latency.</summary>
    public static string[] Decisions(string path) =>
        [.. File.ReadLines(path).Skip(1).Select(row => row[..row.LastIndexOf(',')])];

    public static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    public static void Await(Func<bool> condition, string what)
    {
        for (long deadline = Environment.TickCount64 + 40_000; !condition(); Thread.Sleep(5))
        {
            Assert.True(Environment.TickCount64 < deadline, $"Timed out waiting for {what}.");
        }
    }
}
