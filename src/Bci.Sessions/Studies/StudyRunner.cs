using System.Collections.Concurrent;
using System.Diagnostics;
using Bci.Calibration;
using Bci.Calibration.Pipelines;
using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Scoring;
using Bci.Formats;
using Bci.Formats.Text;
using Bci.Runtime;
using Bci.Runtime.Sources;

namespace Bci.Sessions.Studies;

/// <summary>
/// Runs the cells of a study. Each calibrates a model, exports it, and streams the test recordings through it as
/// <c>evaluate</c> does.
/// </summary>
internal sealed class StudyRunner
{
    private readonly Study _study;
    private readonly CellStore _store;

    /// <summary>Reads and checks the study, and makes the folder for its cells.</summary>
    /// <param name="dataFolder">Null for the folder of the study file.</param>
    /// <exception cref="BadInputException">The study has a fault that would fail cell after cell.</exception>
    public StudyRunner(string studyPath, string? dataFolder, string outputFolder)
    {
        _study = JsonSettings.Read(studyPath, StudyJson.Default.Study);
        _store = new CellStore(outputFolder, PathOf);
        DataFolder = Path.GetFullPath(dataFolder ?? Path.GetDirectoryName(Path.GetFullPath(studyPath))!);
        Cells = _study.Cells();
        RequireKnownNames();
        RequireRecordings();
        Directory.CreateDirectory(_store.Folder);
    }

    public string DataFolder { get; }

    public Cell[] Cells { get; }

    /// <summary>Runs the shard's cells that have no result yet or that failed, and stores each as it ends.</summary>
    /// <returns>How many were run.</returns>
    public int Run(Shard shard, int jobs, IProgress<double> progress, CancellationToken stop)
    {
        Cell[] pending = [.. shard.Select(Cells).DistinctBy(_store.PathOf).Where(cell => !OutcomeOf(cell).IsDone)];
        int finished = 0;

        // Cells differ widely in length, so each worker takes one at a time.
        var oneAtATime = Partitioner.Create(pending, EnumerablePartitionerOptions.NoBuffering);
        var options = new ParallelOptions { MaxDegreeOfParallelism = jobs, CancellationToken = stop };
        Parallel.ForEach(oneAtATime, options, cell =>
        {
            _store.Write(cell, Attempt(cell, stop));
            progress.Report((double)Interlocked.Increment(ref finished) / pending.Length);
        });
        return pending.Length;
    }

    public StudyResults ReadResults(Shard shard) => new(_study, [.. shard.Select(Cells).Select(OutcomeOf)]);

    private CellOutcome OutcomeOf(Cell cell) => new(cell, _store.Read(cell));

    private void RequireKnownNames()
    {
        foreach (Cell cell in Cells.DistinctBy(cell => (cell.DataSet, cell.Pipeline)))
        {
            Pipeline.Parse(cell.Pipeline);
            CellOptions.Of(cell);
            DeviceSetup.Validate(
                new SourceOptions
                {
                    Cap = cell.DataSet.Cap,
                    Device = cell.DataSet.Device,
                    Unit = cell.DataSet.Unit,
                }
            );
        }
    }

    private void RequireRecordings()
    {
        foreach (IGrouping<DataSet, Cell> data in Cells.GroupBy(cell => cell.DataSet))
        {
            string[] paths = [.. data.Select(cell => PathOf(cell, cell.Calibrate[0]))];
            if (!paths.Any(Path.Exists))
            {
                throw new BadInputException(
                    $"No recording of '{data.Key.Name}' was found; the first should be '{paths[0]}'. "
                        + "Name the folder that holds the data sets with --data."
                );
            }
        }
    }

    private CellResult Attempt(Cell cell, CancellationToken stop)
    {
        try
        {
            return Measure(cell, stop);
        }
        catch (Exception failure) when (!stop.IsCancellationRequested)
        {
            bool expected = failure is BadInputException or IOException;
            return new CellResult(Error: expected ? failure.Message : $"{failure.GetType().Name}: {failure.Message}");
        }
    }

    private CellResult Measure(Cell cell, CancellationToken stop)
    {
        CalibrationOptions options = CellOptions.Of(cell);
        using var opened = new OpenRecordings();
        IRecording[] training = [.. cell.Calibrate.Select(Open)];
        IRecording[] test = [.. cell.Test.Select(Open)];

        var context = new FitContext(cell.Seed, Cancellation: stop);
        var clock = Stopwatch.StartNew();
        CalibrationResult calibrated = Calibrator.Calibrate(training, options, context);
        double fitSeconds = clock.Elapsed.TotalSeconds;

        using Model model = Model.FromBytes(calibrated.ModelBytes.ToArray());
        Scorecard scores = Evaluator.Evaluate(
            test,
            model.Description,
            model.CreateClassifier(),
            Tuning.None,
            classes: null,
            restCue: null,
            warnings: [],
            context,
            options.Span
        );
        if (!double.IsFinite(scores.Kappa))
        {
            return new CellResult(
                Error: "The test recordings hold trials of fewer than two classes, so they have no kappa. "
                    + "Test on others."
            );
        }

        return new CellResult(
            scores.Trials.Count,
            scores.Accuracy,
            scores.Kappa,
            fitSeconds,
            Epochs: calibrated.Epochs
        );

        IRecording Open(FilePart part)
        {
            var reading = new ReadOptions
            {
                Cap = cell.DataSet.Cap,
                Device = cell.DataSet.Device,
                Unit = cell.DataSet.Unit,
                Stream = part.Stream,
                EventsPath = part.Labels is null ? null : PathOf(cell, new FilePart(part.Labels, Half: null)),
                Cancellation = stop,
            };
            IRecording whole = Recordings.Open(PathOf(cell, part), reading);
            IRecording recording = part.Cut(whole, options.Classes);
            opened.Add([recording]);
            return recording;
        }
    }

    private string PathOf(Cell cell, FilePart part) =>
        Path.GetFullPath(Path.Combine(DataFolder, cell.DataSet.Folder, part.File));
}
