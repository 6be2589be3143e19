using Bci.Core;
using Bci.Runtime.Events;
using Bci.Runtime.Simulation;
using Bci.Runtime.Sources;
using Bci.Runtime.Tests.Pipeline;

namespace Bci.Runtime.Tests.Learning;

/// <summary>
/// Three trials, of which the second may be spoiled. A trial that is learned from leads to an update.
/// </summary>
public class SpoiledTrialTests
{
    private const int Channels = LiveFixtures.Channels;
    private const int RateHz = LiveFixtures.RateHz;
    private const int SecondCue = 20 * RateHz;

    [Theory]
    [InlineData("nothing", 3), InlineData("void", 2), InlineData("doubt", 2), InlineData("noisy channel", 2)]
    public void Learn_SecondTrialSpoiled_LeavesItOutAndReplaysExactly(string spoiler, int updates)
    {
        float[] samples = new float[50 * RateHz * Channels];
        new SimulatedSubject(Channels, RateHz, seed: 5).Generate(samples);
        List<Marker> markers = [new(5 * RateHz, "left"), new(SecondCue, "right"), new(35 * RateHz, "left")];
        Spoil(spoiler, samples, markers);
        Marker[] inOrder = [.. markers.OrderBy(marker => marker.Sample)];
        var recording = new MemoryRecording("trials", LiveFixtures.Signal, samples, inOrder);
        using var rig = new Rig(
            () => new RecordingSource(recording, speed: 20),
            options => options with { Learn = true }
        );
        rig.Pipeline.Wait();

        // A replay does not record the events of its script again, so this run cannot be replayed with its doubt.
        Marker[] recorded = spoiler == "doubt" ? LiveFixtures.ReadAll(rig.Path).Markers : rig.Finish().Markers;

        Assert.Equal(updates, recorded.Count(marker => marker.Label == PlainEvent.Update.Label));
    }

    private static void Spoil(string spoiler, float[] samples, List<Marker> markers)
    {
        const int Cz = 2;
        switch (spoiler)
        {
            case "void":
                markers.Add(new Marker(SecondCue + (3 * RateHz), Marker.VoidLabel));
                break;
            case "doubt":
                markers.Add(new Marker(SecondCue + (2 * RateHz), PlainEvent.Doubt.Label));
                markers.Add(new Marker(SecondCue + (3 * RateHz), PlainEvent.Trust.Label));
                break;
            case "noisy channel":
                var random = new Random(1);
                for (int n = SecondCue - (5 * RateHz); n < SecondCue + (5 * RateHz); n++)
                {
                    samples[(n * Channels) + Cz] += (float)(60 * random.Gaussian());
                }

                break;
        }
    }
}
