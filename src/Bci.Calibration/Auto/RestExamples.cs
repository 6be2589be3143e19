using Bci.Calibration.Classifiers;
using Bci.Calibration.Training;
using Bci.Core;
using Bci.Core.Decoding;
using Bci.Core.Scoring;
using Bci.Core.Signals;

namespace Bci.Calibration.Auto;

/// <summary>What a <see cref="RestGate"/> learns from: the training trials against the person's rest.</summary>
internal static class RestExamples
{
    /// <summary>Rest is cut into pieces as long as a trial, and each piece counts as one.</summary>
    /// <returns>Null with fewer than <paramref name="fewestPieces"/> pieces.</returns>
    public static Examples? From(TrainingSet data, ChainSpec chain, int strideHops, int fewestPieces)
    {
        List<float[][]> pieces = RestPieces(data, chain, strideHops);
        if (pieces.Count < fewestPieces)
        {
            return null;
        }

        Examples imagery = data.Examples(chain, strideHops);
        List<float[]> features = [.. imagery.Features];
        List<int> labels = [.. Enumerable.Repeat(RestGate.Imagery, imagery.Count)];
        List<int> trials = [.. imagery.Trials];
        foreach ((int index, float[][] windows) in pieces.Index())
        {
            features.AddRange(windows);
            labels.AddRange(Enumerable.Repeat(RestGate.Rest, windows.Length));
            trials.AddRange(Enumerable.Repeat(data.Trials.Count + index, windows.Length));
        }

        return new Examples([.. features], [.. labels], [.. trials], ClassCount: 2);
    }

    /// <summary>[piece][window][feature], without pieces of less than half a second.</summary>
    private static List<float[][]> RestPieces(TrainingSet data, ChainSpec chain, int strideHops)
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

                (int first, int end) = run.HopsBetween(run.Schedule.Scored(rest, chain.WindowSeconds));
                IEnumerable<float[]> windows = Enumerable
                    .Range(first, end - first)
                    .Where(hop => hop % strideHops == 0 && trace.Quality[r][hop] == DecisionState.Idle)
                    .Select(hop => trace.Rows[r][hop]!);
                pieces.AddRange(windows.Chunk(windowsPerPiece));
            }
        }

        pieces.RemoveAll(piece => piece.Length * strideHops < Hop.PerSecond / 2);
        return pieces;
    }
}
