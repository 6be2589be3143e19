using Bci.Core;
using Bci.Formats;

namespace Bci.Bench.Accuracy;

/// <summary>A recording in memory that can be opened any number of times.</summary>
internal sealed record Take(string Name, SignalInfo Signal, float[] Samples, IReadOnlyList<Marker> Markers)
{
    public static Take Read(string path)
    {
        using IRecording recording = Recordings.Open(path);
        float[] samples = new float[recording.SampleCount * recording.Signal.Channels.Count];
        recording.Read(samples);
        return new Take(Path.GetFileName(path), recording.Signal, samples, recording.Markers);
    }

    public IRecording Open() => new MemoryRecording(Name, Signal, Samples, Markers);
}

/// <summary>One calibration and the unseen recordings that it is scored on.</summary>
/// <param name="Others">Every recording of every other person.</param>
internal sealed record Split(Take[] Train, Take[] Test, Take[] Others, ClassCue[] Classes, string? RestCue)
{
    /// <summary>Two of a person's three runs against the third, in turn.</summary>
    public static Split[] PhysioNet(string data)
    {
        Take[][] people = People(Path.Combine(data, "physionet"), nameLength: 4, name =>
            !name.Contains("R01", StringComparison.Ordinal)
        );
        return
        [
            .. people.SelectMany(runs =>
                runs.Select(test => new Split(
                    [.. runs.Except([test])],
                    [test],
                    OthersThan(runs, people),
                    [new("left", "T1"), new("right", "T2")],
                    "T0"
                ))
            ),
        ];
    }

    /// <summary>Days 1 to 3 against days 4 and 5.</summary>
    public static Split[] Graz(string data)
    {
        Take[][] people = People(Path.Combine(data, "graz-2b"), nameLength: 3, _ => true);
        return
        [
            .. people.Select(days => new Split(
                days[..3],
                days[3..],
                OthersThan(days, people),
                [new("left", "left"), new("right", "right")],
                null
            )),
        ];
    }

    private static Take[] OthersThan(Take[] own, Take[][] people) =>
        [.. people.Where(person => person != own).SelectMany(person => person)];

    private static Take[][] People(string folder, int nameLength, Func<string, bool> wanted) =>
        [
            .. Directory
                .GetFiles(folder, "*.edf")
                .Order()
                .Where(path => wanted(Path.GetFileName(path)))
                .Select(Take.Read)
                .GroupBy(take => take.Name[..nameLength])
                .Select(person => person.ToArray()),
        ];
}
