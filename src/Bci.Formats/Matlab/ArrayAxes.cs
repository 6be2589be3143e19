using Bci.Core;

namespace Bci.Formats.Matlab;

/// <summary>Which dimension of an array is which, counted from 0.</summary>
/// <param name="Trial">-1 for a continuous signal.</param>
internal sealed record ArrayAxes(int Time, int Channel, int Trial)
{
    /// <param name="text">Such as "trial,channel,time".</param>
    public static ArrayAxes Parse(string text, int dimensionCount)
    {
        string[] words =
        [
            .. text.Split(',', StringSplitOptions.TrimEntries).Select(word => word.ToLowerInvariant().TrimEnd('s')),
        ];
        var axes = new ArrayAxes(
            Array.IndexOf(words, "time"),
            Array.IndexOf(words, "channel"),
            Array.IndexOf(words, "trial")
        );
        if (
            words.Length != dimensionCount
            || axes.Time < 0
            || axes.Channel < 0
            || (dimensionCount == 3 && axes.Trial < 0)
        )
        {
            throw new BadInputException(
                $"--axes '{text}' does not fit an array of {dimensionCount} dimensions. "
                    + "Name each in its order, as in --axes time,channel or --axes trial,channel,time."
            );
        }

        return axes;
    }

    /// <summary>Trials are as many as the classes, and of the other two dimensions time is the longer.</summary>
    /// <returns>Null if that does not settle it.</returns>
    public static ArrayAxes? Guess(IReadOnlyList<long> dimensions, long? classCount)
    {
        int[] all = [.. Enumerable.Range(0, dimensions.Count)];
        int[] trials = dimensions.Count == 3 ? Array.FindAll(all, axis => dimensions[axis] == classCount) : [-1];
        int[] others = [.. all.Except(trials).OrderBy(axis => dimensions[axis])];
        if (trials.Length != 1 || dimensions[others[0]] == dimensions[others[1]])
        {
            return null;
        }

        return new ArrayAxes(Time: others[1], Channel: others[0], trials[0]);
    }
}
