namespace Bci.Calibration.Training;

/// <summary>Names the channels that spoiled most of a calibration's signal.</summary>
internal static class Culprits
{
    private const double LeastShare = 0.25;

    /// <returns>A sentence with a blank before it, or nothing if no channel stands out.</returns>
    public static string Sentence(IReadOnlyList<Run> runs, IReadOnlyList<string> channels)
    {
        Run.Step[] spoiled = [.. runs.Where(run => !run.Pooled).SelectMany(run => run.Hops).Where(hop => hop.Spoiled)];
        string[] named =
        [
            .. spoiled
                .Select(hop => Of(hop, channels))
                .OfType<string>()
                .CountBy(name => name)
                .Where(count => count.Value >= LeastShare * spoiled.Length)
                .OrderByDescending(count => count.Value)
                .Select(count => $"{count.Key} ({100 * count.Value / spoiled.Length}%)"),
        ];
        return named.Length == 0 ? "" : $" The faults come from channel {string.Join(" and ", named)}.";
    }

    private static string? Of(Run.Step hop, IReadOnlyList<string> channels)
    {
        bool isOneDead = hop.Dead.AsSpan().Count(true) == 1;
        return hop.Culprit ?? (isOneDead ? channels[Array.IndexOf(hop.Dead, true)] : null);
    }
}
