using Bci.Calibration.Classifiers;
using Bci.Core;
using Bci.Core.Decoding;
using Bci.Core.Scoring;
using Bci.Core.Signals;

namespace Bci.Calibration.Training;

/// <summary>
/// The person's rest as something to learn from. It is cut into pieces, each of which counts as a trial.
/// </summary>
internal static class RestExamples
{
    /// <summary>The rest that is neither held out nor a trial already, without pieces of under half a second.</summary>
    /// <returns>[piece][window][feature].</returns>
    public static List<float[][]> Pieces(TrainingSet data, ChainSpec chain, int strideHops)
    {
        ChainTrace trace = data.Trace(chain);
        int windowsPerPiece = Hop.Count(Trial.EndSeconds) / strideHops;
        List<float[][]> pieces = [];
        foreach ((int r, Run run) in data.Runs.Index())
        {
            foreach (RestPeriod rest in run.Schedule.Rests)
            {
                if (run.Pooled || data.HeldOutRests.Contains((r, rest)))
                {
                    continue;
                }

                (int first, int end) = run.HopsBetween(SpanOf(rest, run.Schedule, chain.WindowSeconds));
                IEnumerable<float[]> windows = Enumerable
                    .Range(first, end - first)
                    .Where(hop => hop % strideHops == 0 && trace.Quality[r][hop] == DecisionState.Idle)
                    .Select(hop => trace.Rows[r][hop]!.Keep());
                pieces.AddRange(windows.Chunk(windowsPerPiece));
            }
        }

        pieces.RemoveAll(piece => piece.Length * strideHops < Hop.PerSecond / 2);
        return pieces;
    }

    /// <summary>The examples, and after them the pieces as further trials of one class.</summary>
    public static Examples Append(Examples examples, List<float[][]> pieces, int label)
    {
        List<float[]> features = [.. examples.Features];
        List<int> labels = [.. examples.Labels];
        List<int> trials = [.. examples.Trials];
        int firstPiece = trials.Max() + 1;
        foreach ((int index, float[][] windows) in pieces.Index())
        {
            features.AddRange(windows);
            labels.AddRange(Enumerable.Repeat(label, windows.Length));
            trials.AddRange(Enumerable.Repeat(firstPiece + index, windows.Length));
        }

        int added = features.Count - examples.Count;
        return new Examples([.. features], [.. labels], [.. trials], examples.ClassCount)
        {
            Weights = examples.Weights is { } weights ? [.. weights, .. Enumerable.Repeat(1f, added)] : null,
        };
    }

    private static (long First, long Last) SpanOf(RestPeriod rest, CueSchedule schedule, double windowSeconds)
    {
        (long first, long last) = schedule.Scored(rest, windowSeconds);
        if (schedule.Trials.Any(trial => trial.Sample == rest.Start))
        {
            first = schedule.Scored(rest.Start, windowSeconds).Last + 1;
        }

        return (first, last);
    }
}
