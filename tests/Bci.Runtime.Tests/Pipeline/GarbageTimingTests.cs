using Bci.Runtime.Pipeline;
using Bci.Runtime.Sources;
using static Bci.Testing.LiveFixtures;

namespace Bci.Runtime.Tests.Pipeline;

[Collection(nameof(GarbageTimingTests))]
[CollectionDefinition(nameof(GarbageTimingTests), DisableParallelization = true)]
public class GarbageTimingTests
{
    [Fact]
    public void Run_WhileAnotherThreadAllocates_CollectsLongBeforeTheRuntimeWould()
    {
        using var rig = new Rig(() => SignalSources.Open("sim:"), setup: new RunSetup { TimesGarbage = true });
        rig.AwaitSamples(1);
        for (int round = 0; round < 3; round++)
        {
            int before = GC.CollectionCount(0);
            for (int bytes = 0; bytes < 1.2 * GarbageTiming.MostGarbageBytes; bytes += 1024)
            {
                GC.KeepAlive(new byte[1024]);
            }

            Await(() => GC.CollectionCount(0) > before, "a collection");

            // The collector counts from its own end, which a decision later it has reached.
            int decisions = rig.Events.Count;
            Await(() => rig.Events.Count > decisions + 1, "two decisions");
        }

        RunSummary summary = rig.Pipeline.Stop();
        Assert.InRange(summary.GarbageCollections, 3, summary.Decisions - 1);
        Assert.Equal(0, summary.AllocatedBytesPerHop);
    }
}
