using Bci.Core;

namespace Bci.Bench.Accuracy;

/// <param name="Takes">In order of time.</param>
internal sealed record Person(string Name, Take[] Takes);

/// <summary>A public data set, and which of a person's recordings calibrate and which test.</summary>
/// <param name="NameLength">The letters at the start of a file's name that name its person.</param>
/// <param name="Protocol">The splits that figures are reported on.</param>
/// <param name="Development">The splits that settings are chosen on.</param>
internal sealed record DataSet(
    string Folder,
    int NameLength,
    ClassCue[] Classes,
    string? RestCue,
    (int[] Train, int[] Test)[] Protocol,
    (int[] Train, int[] Test)[] Development
)
{
    public static DataSet PhysioNet { get; } =
        new(
            "physionet",
            NameLength: 4,
            [new("left", "T1"), new("right", "T2")],
            "T0",
            Protocol: [([1, 2], [0]), ([0, 2], [1]), ([0, 1], [2])],
            Development: [([1, 2], [0]), ([0, 2], [1])]
        );

    public static DataSet Graz { get; } =
        new(
            "graz-2b",
            NameLength: 3,
            [new("left", "left"), new("right", "right")],
            RestCue: null,
            Protocol: [([0, 1, 2], [3, 4])],
            Development: [([0, 1], [2]), ([0, 2], [1]), ([1, 2], [0])]
        );

    public static DataSet Peterson { get; } =
        new(
            "peterson",
            NameLength: 6,
            [new("grasp", "OVTK_GDF_Right")],
            "OVTK_GDF_Tongue",
            Protocol: [([0, 1], [2, 3])],
            Development: [([2, 3], [0, 1]), ([0, 2], [1, 3]), ([1, 3], [0, 2])]
        );

    public static DataSet Named(string name) =>
        new[] { PhysioNet, Graz, Peterson }.Single(set => set.Folder.StartsWith(name, StringComparison.Ordinal));

    /// <summary>Without PhysioNet's run 1, which is a minute of rest.</summary>
    public Person[] People(string data)
    {
        IEnumerable<string> paths = Directory.GetFiles(Path.Combine(data, Folder), "*.edf").Order();
        IEnumerable<Take> takes = paths
            .Where(path => !path.EndsWith("R01.edf", StringComparison.Ordinal))
            .Select(Take.Read);
        return [.. takes.GroupBy(take => take.Name[..NameLength]).Select(own => new Person(own.Key, [.. own]))];
    }

    public Split[] Splits(string data, bool development = false)
    {
        Person[] people = People(data);
        List<Split> splits = [];
        foreach (Person person in people)
        {
            Take[] others = [.. people.Except([person]).SelectMany(other => other.Takes)];
            foreach ((int[] train, int[] test) in development ? Development : Protocol)
            {
                splits.Add(new Split(Pick(person, train), Pick(person, test), others, Classes, RestCue));
            }
        }

        return [.. splits];
    }

    private static Take[] Pick(Person person, int[] indices) => Array.ConvertAll(indices, index => person.Takes[index]);
}
