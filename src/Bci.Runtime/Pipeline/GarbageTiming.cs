using Bci.Runtime.Outputs;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Pipeline;

/// <summary>
/// Collects the other threads' garbage just after a decision, when the next one is furthest off. It runs as an output,
/// for that thread's raised priority.
/// </summary>
/// <remarks>
/// A collection stops the decoder. Left to the runtime it comes at any moment, on a thread of ordinary priority that
/// may lose its core meanwhile. It also comes late: the young generation may be as large as the processor's cache, and
/// resident memory grows until that is full.
/// </remarks>
internal sealed class GarbageTiming : IDecisionOutput
{
    // Under the size at which the runtime collects by itself, on a processor with 4 MB of cache or more.
    public const long MostGarbageBytes = 2 << 20;

    // The other outputs deliver first.
    private const int HeadStartMs = 5;
    private const double OldestDecisionSeconds = 0.02;

    private long _allocatedBytes = GC.GetTotalAllocatedBytes();

    /// <summary>From any thread.</summary>
    public bool IsDue => GC.GetTotalAllocatedBytes() - Volatile.Read(ref _allocatedBytes) > MostGarbageBytes;

    public void Publish(in DecisionEvent decision)
    {
        if (!IsDue || Clock.NowSeconds - decision.Seconds > OldestDecisionSeconds)
        {
            return;
        }

        Thread.Sleep(HeadStartMs);
        GC.Collect(0);
        Volatile.Write(ref _allocatedBytes, GC.GetTotalAllocatedBytes());
    }

    public override string ToString() => "that collects garbage";
}
