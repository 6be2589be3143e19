using Bci.Bench.Accuracy;
using Bci.Calibration;
using Bci.Core;
using Bci.Runtime;

namespace Bci.Bench.Faults;

/// <summary>One person of a public data set, and their recordings in order of time.</summary>
/// <param name="TrainingRuns">How many recordings calibrate a model.</param>
internal sealed record Person(string Name, string[] Files, int TrainingRuns, CalibrationOptions Options)
{
    /// <summary>The first recording that comes after those that calibrate.</summary>
    public string FirstTestFile => Files[TrainingRuns];

    /// <summary>With only one recording to spare, each is the test in turn. Otherwise the later ones are.</summary>
    public string[] TestFiles => Files.Length == TrainingRuns + 1 ? Files : Files[TrainingRuns..];

    public static Person[] Of(string data, string dataSet) =>
        dataSet switch
        {
            "physionet" => Find(
                Directory.GetFiles(Path.Combine(data, "physionet"), "*.edf").Where(IsImageryRun),
                nameLength: 4,
                trainingRuns: 2,
                new([new("left", "T1"), new("right", "T2")]) { RestCue = "T0" }
            ),
            "peterson" => Find(
                Directory.GetFiles(Path.Combine(data, "peterson"), "*.edf"),
                nameLength: 6,
                trainingRuns: 2,
                new([new("grasp", "OVTK_GDF_Right")]) { RestCue = "OVTK_GDF_Tongue" }
            ),
            "graz" => Find(
                Directory.GetFiles(Path.Combine(data, "graz-2b"), "*.edf"),
                nameLength: 3,
                trainingRuns: 3,
                new([new("left", "left"), new("right", "right")])
            ),
            _ => throw new ArgumentException($"'{dataSet}' is not physionet, peterson or graz."),
        };

    /// <summary>The model that has not seen a test file. It is calibrated first if the folder lacks it.</summary>
    public Model ModelFor(string testFile, string folder)
    {
        string[] training = [.. Files.Where(file => file != testFile).Take(TrainingRuns)];
        string runs = string.Concat(training.Select(file => Array.IndexOf(Files, file)));
        string path = Path.Combine(folder, $"{Name}-{runs}.onnx");
        if (!File.Exists(path))
        {
            IRecording[] recordings = Array.ConvertAll(training, file => Take.Read(file).Open());
            File.WriteAllBytes(path, Calibrator.Calibrate(recordings, Options).ModelBytes.Span);
        }

        return Model.Load(path);
    }

    private static bool IsImageryRun(string path) => !path.EndsWith("R01.edf", StringComparison.Ordinal);

    private static Person[] Find(
        IEnumerable<string> files,
        int nameLength,
        int trainingRuns,
        CalibrationOptions options
    )
    {
        var byPerson = files.Order().GroupBy(path => Path.GetFileName(path)[..nameLength]);
        return [.. byPerson.Select(own => new Person(own.Key, [.. own], trainingRuns, options))];
    }
}
