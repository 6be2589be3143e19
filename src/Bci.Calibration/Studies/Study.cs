using System.Text.RegularExpressions;
using Bci.Core;

namespace Bci.Calibration.Studies;

/// <summary>Files to calibrate on and files to test on. <c>{person}</c> in a name stands for each person.</summary>
internal sealed record Split(string[] Calibrate, string[] Test);

/// <summary>One way to divide a person's recordings, such as within or between sessions. A person's score is the mean over its splits.</summary>
/// <param name="Pipelines">Replaces the study's own list.</param>
internal sealed record Scheme(string Name, Split[] Splits, string[]? Pipelines = null);

/// <param name="Classes">As <c>--classes</c> takes them.</param>
/// <param name="Credit">Who recorded the data; the report shows it.</param>
internal sealed record DataSet(
    string Name,
    string[] People,
    string Classes,
    Scheme[] Schemes,
    string Folder = "",
    string? Rest = null,
    string[]? Channels = null,
    string? Credit = null
);

/// <summary>One calibration and its test: the unit that is run, stored and resumed.</summary>
/// <param name="Split">Counted from 1.</param>
internal sealed record Cell(
    DataSet DataSet,
    string Scheme,
    string Person,
    int Split,
    string Pipeline,
    int Seed,
    FilePart[] Calibrate,
    FilePart[] Test
)
{
    public override string ToString() =>
        $"{DataSet.Name}, {Scheme}, person {Person}, split {Split}, {Pipeline}, seed {Seed}";
}

/// <summary>A grid of people and pipelines, as a study file states it.</summary>
/// <param name="Pipelines">Braces list alternatives: <c>{picard,sobi}+psd+{lda,lr}</c> is four pipelines. The first is the baseline of the tests.</param>
/// <param name="Seeds">Each cell is run once for each.</param>
internal sealed partial record Study(string Name, string[] Pipelines, DataSet[] DataSets, int[]? Seeds = null)
{
    private const string PersonMark = "{person}";
    private const int MostPipelines = 10_000;

    /// <summary>Every cell, always in the same order.</summary>
    /// <exception cref="BadInputException">A list is empty or repeats a name, or a split tests on what it calibrates on.</exception>
    public Cell[] Cells()
    {
        return
        [
            .. from data in Distinct(DataSets, set => set.Name, "data set")
            from scheme in Distinct(data.Schemes, scheme => scheme.Name, $"scheme of '{data.Name}'")
            let pipelines = Distinct(
                [.. (scheme.Pipelines ?? Pipelines).SelectMany(Expand).Distinct().Take(MostPipelines + 1)],
                name => name,
                "pipeline"
            )
            from person in Distinct(data.People, person => person, $"person of '{data.Name}'")
            from split in Distinct([.. scheme.Splits.Index()], split => $"{split.Index}", $"split of '{scheme.Name}'")
            let parts = Parts(
                split.Item,
                person,
                $"Split {split.Index + 1} of '{scheme.Name}' in '{data.Name}'",
                data.People.Length
            )
            from pipeline in pipelines.Length <= MostPipelines
                ? pipelines
                : throw new BadInputException($"The study names over {MostPipelines} pipelines. Use fewer braces.")
            from seed in Distinct(Seeds ?? [0], seed => $"{seed}", "seed")
            select new Cell(data, scheme.Name, person, split.Index + 1, pipeline, seed, parts.Calibrate, parts.Test),
        ];
    }

    public static IEnumerable<string> Expand(string pattern) =>
        Braces().Match(pattern) is { Success: true } braces
            ? braces
                .Groups[1]
                .Value.Split(',')
                .SelectMany(choice =>
                    Expand(pattern[..braces.Index] + choice + pattern[(braces.Index + braces.Length)..])
                )
            :
            [
                string.Join(
                    '+',
                    pattern
                        .ToLowerInvariant()
                        .Split('+', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
                ),
            ];

    private static T[] Distinct<T>(T[] items, Func<T, string> name, string what) =>
        items.Length == 0 ? throw new BadInputException($"The study has no {what}. Add one.")
        : items.CountBy(name).FirstOrDefault(entry => entry.Value > 1).Key is { } twice
            ? throw new BadInputException($"The study has '{twice}' twice as a {what}. Remove or rename one.")
        : items;

    private static (FilePart[] Calibrate, FilePart[] Test) Parts(Split split, string person, string where, int people)
    {
        FilePart[] Of(string[] names) =>
            [
                .. names.Select(name =>
                    FilePart.Parse(name.Replace(PersonMark, person, StringComparison.OrdinalIgnoreCase))
                ),
            ];
        (FilePart[] calibrate, FilePart[] test) = (Of(split.Calibrate), Of(split.Test));
        string? fault =
            calibrate.Length == 0 || test.Length == 0 ? "needs files under both \"calibrate\" and \"test\""
            : people > 1 && !split.Test.All(name => name.Contains(PersonMark, StringComparison.OrdinalIgnoreCase))
                ? $"would test everyone on the same file. Put {PersonMark} in its name"
            : Array.Find(test, part => calibrate.Any(part.Overlaps)) is { } seen
                ? $"tests on '{seen.File}', which it also calibrates on. Use other files, or #first-half and #second-half"
            : null;
        return fault is null ? (calibrate, test) : throw new BadInputException($"{where} {fault}.");
    }

    [GeneratedRegex(@"\{([^{}]*)\}")]
    private static partial Regex Braces();
}
