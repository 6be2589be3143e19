using Bci.Calibration.Classifiers;
using Bci.Calibration.Training;
using Bci.Core.Decoding;

namespace Bci.Calibration.Auto;

/// <summary>What a switch learns from. Each list is [trial or piece][window][feature].</summary>
/// <param name="Rest">The rest trials, or all rest where a marker ends every trial.</param>
/// <param name="Pauses">The rest outside the trials, where rest is a kind of trial; else empty.</param>
internal sealed record SwitchWindows(List<float[][]> Imagery, List<float[][]> Rest, List<float[][]> Pauses)
{
    public static SwitchWindows From(TrainingSet data, ChainSpec chain, int strideHops, int restClass)
    {
        Examples trials = data.Examples(chain, strideHops);
        List<float[][]> imagery = trials.TrialsOf(1 - restClass);
        List<float[][]> rest = trials.TrialsOf(restClass);
        List<float[][]> pieces = RestExamples.Pieces(data, chain, strideHops);
        bool hasPauses = data.Runs.SelectMany(run => run.Schedule.Rests).Any(period => !period.IsCued);
        return hasPauses ? new(imagery, rest, pieces) : new(imagery, [.. rest, .. pieces], []);
    }
}
