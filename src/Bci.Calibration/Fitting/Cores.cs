using System.Runtime.ExceptionServices;

namespace Bci.Calibration.Fitting;

internal static class Cores
{
    /// <summary>Like <c>Parallel.For</c>, but one item at a time per core, and a failure comes out as it was thrown.</summary>
    public static void For(int count, Action<int> work)
    {
        int next = -1;
        try
        {
            Parallel.For(0, Math.Min(count, Environment.ProcessorCount), (_, loop) =>
            {
                for (int i; !loop.ShouldExitCurrentIteration && (i = Interlocked.Increment(ref next)) < count; )
                {
                    work(i);
                }
            });
        }
        catch (AggregateException failures)
        {
            ExceptionDispatchInfo.Throw(failures.Flatten().InnerExceptions[0]);
        }
    }
}
