using Bci.Core;

namespace Bci.Sessions.Studies;

/// <summary>Files to calibrate on and files to test on. <c>{person}</c> in a name stands for each person.</summary>
internal sealed record Split(string[] Calibrate, string[] Test);

/// <summary>
/// One way to divide a person's recordings, such as within or between sessions.
/// A person's score is the mean over its splits.
/// </summary>
/// <param name="Pipelines">Replaces the study's own list.</param>
/// <param name="Published">Mean kappas from elsewhere, by pipeline, which the report sets beside the study's.</param>
internal sealed record Scheme(
    string Name,
    Split[] Splits,
    string[]? Pipelines = null,
    Dictionary<string, double>? Published = null
);

/// <param name="Classes">As <c>--classes</c> takes them.</param>
/// <param name="Credit">Who recorded the data; the report shows it.</param>
/// <param name="Band">The lower and upper edge, Hz.</param>
/// <param name="Window">Seconds.</param>
/// <param name="Reference">"average" or "none".</param>
/// <param name="Span">Where a trial's imagery begins and ends, in seconds after its cue.</param>
internal sealed record DataSet(
    string Name,
    string[] People,
    string Classes,
    Scheme[] Schemes,
    string Folder = "",
    string? Rest = null,
    string[]? Channels = null,
    string? Credit = null,
    double[]? Band = null,
    double? Window = null,
    int? Components = null,
    string? Reference = null,
    double[]? Span = null,
    string? Cap = null,
    string? Device = null,
    string? Unit = null
);

/// <summary>A grid of people and pipelines, as a study file states it.</summary>
/// <param name="Pipelines">See <see cref="PipelinePattern"/>. The first is the baseline of the tests.</param>
/// <param name="Seeds">Each cell is run once for each.</param>
internal sealed record Study(string Name, string[] Pipelines, DataSet[] DataSets, int[]? Seeds = null)
{
    private const string PersonMark = "{person}";
    private const int MostPipelines = 10_000;

    /// <summary>Every cell, always in the same order.</summary>
    /// <exception cref="BadInputException">
    /// A list is empty or repeats a name, or a split tests on what it calibrates on.
    /// </exception>
    public Cell[] Cells()
    {
        RequireDistinct(DataSets.Select(data => data.Name), "data set");
        List<Cell> cells = [];
        foreach (DataSet data in DataSets)
        {
            RequireDistinct(data.Schemes.Select(scheme => scheme.Name), $"scheme of '{data.Name}'");
            foreach (Scheme scheme in data.Schemes)
            {
                cells.AddRange(CellsOf(data, scheme));
            }
        }

        return [.. cells];
    }

    private IEnumerable<Cell> CellsOf(DataSet data, Scheme scheme)
    {
        string[] pipelines = PipelinesOf(scheme);
        int[] seeds = Seeds ?? [0];
        RequireDistinct(data.People, $"person of '{data.Name}'");
        RequireSome(scheme.Splits.Length, $"split of '{scheme.Name}'");
        RequireDistinct(seeds.Select(seed => $"{seed}"), "seed");
        foreach (string person in data.People)
        {
            foreach ((int index, Split split) in scheme.Splits.Index())
            {
                if (FaultOf(split, person, data.People.Length) is { } fault)
                {
                    throw new BadInputException($"Split {index + 1} of '{scheme.Name}' in '{data.Name}' {fault}.");
                }

                FilePart[] calibrate = PartsOf(split.Calibrate, person);
                FilePart[] test = PartsOf(split.Test, person);
                foreach (string pipeline in pipelines)
                {
                    foreach (int seed in seeds)
                    {
                        yield return new Cell(data, scheme.Name, person, index + 1, pipeline, seed, calibrate, test);
                    }
                }
            }
        }
    }

    private string[] PipelinesOf(Scheme scheme)
    {
        string[] patterns = scheme.Pipelines ?? Pipelines;
        string[] pipelines = [.. patterns.SelectMany(PipelinePattern.Expand).Distinct().Take(MostPipelines + 1)];
        RequireSome(pipelines.Length, "pipeline");
        if (pipelines.Length > MostPipelines)
        {
            throw new BadInputException($"The study names over {MostPipelines} pipelines. Use fewer braces.");
        }

        return pipelines;
    }

    private static FilePart[] PartsOf(string[] names, string person) =>
        [.. names.Select(name => FilePart.Parse(name.Replace(PersonMark, person, StringComparison.OrdinalIgnoreCase)))];

    /// <summary>The end of a sentence that begins with the split's name; null if the split is sound.</summary>
    private static string? FaultOf(Split split, string person, int peopleCount)
    {
        if (split.Calibrate.Length == 0 || split.Test.Length == 0)
        {
            return "needs files under both \"calibrate\" and \"test\"";
        }

        if (peopleCount > 1 && !split.Test.All(name => name.Contains(PersonMark, StringComparison.OrdinalIgnoreCase)))
        {
            return $"would test everyone on the same file. Put {PersonMark} in its name";
        }

        FilePart[] calibrate = PartsOf(split.Calibrate, person);
        foreach (FilePart tested in PartsOf(split.Test, person))
        {
            if (calibrate.Any(tested.Overlaps))
            {
                return $"tests on '{tested.File}', which it also calibrates on. "
                    + "Use other files, or #first-half and #second-half";
            }
        }

        return null;
    }

    private static void RequireSome(int count, string what)
    {
        if (count == 0)
        {
            throw new BadInputException($"The study has no {what}. Add one.");
        }
    }

    private static void RequireDistinct(IEnumerable<string> names, string what)
    {
        HashSet<string> seen = [];
        foreach (string name in names)
        {
            if (!seen.Add(name))
            {
                throw new BadInputException($"The study has '{name}' twice as a {what}. Remove or rename one.");
            }
        }

        RequireSome(seen.Count, what);
    }
}
