using Bci.Core;
using Bci.Runtime.Pipeline;
using Bci.Runtime.Quality;
using Bci.Runtime.Simulation;
using Bci.Runtime.Sources;
using Bci.Runtime.Tests.Pipeline;

namespace Bci.Runtime.Tests.Quality;

public class FaultReporterTests
{
    private const int Channels = LiveFixtures.Channels;
    private const int RateHz = LiveFixtures.RateHz;
    private const int Cz = 2;

    [Theory]
    [InlineData("noise", "bci:bad:Cz", "bci:good:Cz", "Channel Cz is noisy: reseat it and add gel. It is drawn from")]
    [InlineData("flat", "bci:bad:Cz", "bci:good:Cz", "Channel Cz is flat")]
    [InlineData("all flat", "bci:signal:flat", "bci:signal:good", "Every channel is flat")]
    [InlineData("freeze", "bci:signal:frozen", "bci:signal:good", "The same samples arrive again and again")]
    [InlineData("all noisy", "bci:signal:disturbed", "bci:signal:good", "Many channels are disturbed")]
    public void Run_FaultFrom10To20Seconds_IsToldAndMarkedOnceAndReplaysExactly(
        string fault,
        string firstLabel,
        string lastLabel,
        string warning
    )
    {
        var recording = new MemoryRecording("planted", LiveFixtures.Signal, RestWith(fault), []);
        using var rig = new Rig(() => new RecordingSource(recording, double.PositiveInfinity));
        rig.Pipeline.Wait();

        (RunSummary summary, _, Marker[] markers) = rig.Finish();

        Assert.Equal([firstLabel, lastLabel], markers.Select(marker => marker.Label));
        Assert.InRange(markers[0].Sample, 10 * RateHz, 14 * RateHz);
        Assert.InRange(markers[1].Sample, 20 * RateHz, 25 * RateHz);
        Assert.StartsWith(warning, Assert.Single(summary.Warnings));
        Assert.Contains("well again", rig.Told.Last());
    }

    [Fact]
    public void Update_WhileAChannelFailsAndReturns_AllocatesNothing()
    {
        using Model model = Model.FromBytes(LiveFixtures.ModelBytes);
        float[] signal = RestWith("noise");
        var listener = new Counter();
        Allocated(); // The first pass compiles the code and fills static fields.

        Assert.Equal(0, Allocated());
        Assert.Equal(8, listener.Calls);

        long Allocated()
        {
            BciDecoder decoder = model.CreateDecoder(LiveFixtures.Signal);
            var reporter = new FaultReporter(decoder);
            ReadOnlySpan<float> samples = signal;
            long before = GC.GetAllocatedBytesForCurrentThread();
            while (decoder.TryDecode(ref samples, out _))
            {
                reporter.Update(listener);
            }

            return GC.GetAllocatedBytesForCurrentThread() - before;
        }
    }

    private static float[] RestWith(string fault)
    {
        float[] samples = new float[30 * RateHz * Channels];
        new SimulatedSubject(Channels, RateHz, seed: 5).Generate(samples);
        var random = new Random(1);
        for (int at = 10 * RateHz * Channels; at < 20 * RateHz * Channels; at++)
        {
            bool isCz = at % Channels == Cz;
            samples[at] = fault switch
            {
                "noise" when isCz => samples[at] + (float)(60 * random.Gaussian()),
                "flat" when isCz => 0,
                "all flat" => 0,
                "freeze" => samples[at - (16 * Channels)],
                "all noisy" => (float)(200 * random.Gaussian()),
                _ => samples[at],
            };
        }

        return samples;
    }

    private sealed class Counter : IFaultListener
    {
        public int Calls { get; private set; }

        public void Tell(string message, bool isWarning) => Calls++;

        public void Mark(long sample, string label) => Calls++;
    }
}
