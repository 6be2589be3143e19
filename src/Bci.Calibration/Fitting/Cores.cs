using System.Runtime.ExceptionServices;

namespace Bci.Calibration.Fitting;

internal static class Cores
{
    /// <summary>Like <c>Parallel.For</c>, but one item at a time per core, and exceptions are not wrapped.</summary>
    public static void For(int count, Action<int> work, int mostCores = int.MaxValue)
    {
        int cores = Math.Min(mostCores, Environment.ProcessorCount);
        int lastTaken = -1;
        try
        {
            Parallel.For(0, Math.Min(count, cores), TakeItems);
        }
        catch (AggregateException failures)
        {
            ExceptionDispatchInfo.Throw(failures.Flatten().InnerExceptions[0]);
        }

        void TakeItems(int worker, ParallelLoopState loop)
        {
            while (!loop.ShouldExitCurrentIteration)
            {
                int item = Interlocked.Increment(ref lastTaken);
                if (item >= count)
                {
                    return;
                }

                work(item);
            }
        }
    }
}
