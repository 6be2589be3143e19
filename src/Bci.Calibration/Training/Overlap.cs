using Bci.Core;

namespace Bci.Calibration.Training;

/// <summary>Finds recordings that a score must not rest on, by their content.</summary>
internal static class Overlap
{
    /// <returns>
    /// The recording that the model has learned from and that shares this signal; null if there is none.
    /// </returns>
    public static SourceRecording? KnownTo(ModelDescription model, Fingerprint? fingerprint) =>
        fingerprint is null ? null : model.Sources?.FirstOrDefault(source => fingerprint.Overlaps(source.Fingerprint));

    /// <summary>Names a recording, and also the name that the model knows it by if that differs.</summary>
    public static string Describe(string name, SourceRecording source) =>
        Path.GetFileName(name) == source.Name ? $"'{name}'" : $"'{name}' (as '{source.Name}')";

    /// <summary>The recordings of a training set, as a model stores them.</summary>
    public static IEnumerable<SourceRecording> SourcesOf(TrainingSet data) =>
        data
            .Runs.Where(run => run.Fingerprint is not null)
            .Select(run => new SourceRecording(Path.GetFileName(run.Name), run.Fingerprint!.ToBytes()));

    /// <summary>Refuses a scored run whose trials are also in another run, under any name or format.</summary>
    public static void RequireNoCopies(TrainingSet data)
    {
        for (int second = 1; second < data.Runs.Count; second++)
        {
            Run run = data.Runs[second];
            if (!run.Pooled && data.Runs.Take(second).FirstOrDefault(other => IsCopy(run, other)) is { } first)
            {
                throw new BadInputException(
                    $"'{run.Name}' holds the same trials as '{first.Name}', "
                        + "so cross-validation would test on trials that it has trained on. Leave one of them out."
                );
            }
        }
    }

    // The signal alone would also match two rehearsals with one simulated subject.
    private static bool IsCopy(Run run, Run other)
    {
        ReadOnlySpan<int> labels = [.. run.Schedule.Trials.Select(trial => trial.Label)];
        ReadOnlySpan<int> others = [.. other.Schedule.Trials.Select(trial => trial.Label)];
        bool sameCues = labels.IndexOf(others) >= 0 || others.IndexOf(labels) >= 0;
        return sameCues
            && !labels.IsEmpty
            && !others.IsEmpty
            && run.Fingerprint!.Overlaps(other.Fingerprint!.ToBytes());
    }
}
