using System.Collections.Concurrent;
using System.Diagnostics;
using Bci.Calibration;
using Bci.Calibration.Pipelines;
using Bci.Calibration.Studies;
using Bci.Cli.Options;
using Bci.Core;
using Bci.Core.Scoring;
using Bci.Formats;
using Bci.Runtime;

namespace Bci.Cli.Studies;

/// <summary>Runs the cells of a study: each calibrates a model, exports it, and streams the test recordings through it as <c>evaluate</c> does.</summary>
internal sealed class StudyRunner
{
    private readonly string _dataFolder;

    /// <exception cref="BadInputException">The study has a fault that would fail cell after cell.</exception>
    public StudyRunner(Study study, string dataFolder, string outputFolder)
    {
        (_dataFolder, Cells, Store) = (dataFolder, study.Cells(), new CellStore(outputFolder, PathOf));
        foreach (Cell cell in Cells.DistinctBy(cell => (cell.DataSet, cell.Pipeline)))
        {
            Pipeline.Parse(cell.Pipeline);
            ClassOptions.Parse(cell.DataSet.Classes);
        }

        foreach (Cell[] cells in Cells.GroupBy(cell => cell.DataSet).Select(group => group.ToArray()))
        {
            if (!cells.Any(cell => Path.Exists(PathOf(cell, cell.Calibrate[0]))))
            {
                throw new BadInputException(
                    $"No recording of '{cells[0].DataSet.Name}' was found; the first should be '{PathOf(cells[0], cells[0].Calibrate[0])}'. Name the folder that holds the data sets with --data."
                );
            }
        }
    }

    public Cell[] Cells { get; }

    public CellStore Store { get; }

    /// <summary>Runs those cells that have no result yet or that failed, and stores each as it ends.</summary>
    /// <returns>How many were run.</returns>
    public int Run(IEnumerable<Cell> cells, int jobs, IProgress<double> progress, CancellationToken stop)
    {
        Cell[] open = [.. cells.DistinctBy(Store.PathOf).Where(cell => Store.Read(cell) is not { Error: null })];
        int done = 0;
        Parallel.ForEach(
            Partitioner.Create(open, EnumerablePartitionerOptions.NoBuffering),
            new ParallelOptions { MaxDegreeOfParallelism = jobs, CancellationToken = stop },
            cell =>
            {
                Store.Write(cell, Attempt(cell, stop));
                progress.Report((double)Interlocked.Increment(ref done) / open.Length);
            }
        );
        return open.Length;
    }

    private CellResult Attempt(Cell cell, CancellationToken stop)
    {
        try
        {
            return Measure(cell, stop);
        }
        catch (Exception failure) when (!stop.IsCancellationRequested)
        {
            return new CellResult(
                Error: failure is BadInputException or IOException
                    ? failure.Message
                    : $"{failure.GetType().Name}: {failure.Message}"
            );
        }
    }

    private CellResult Measure(Cell cell, CancellationToken stop)
    {
        ClassCue[] classes = ClassOptions.Parse(cell.DataSet.Classes);
        using var opened = new OpenRecordings();
        IRecording[] Open(FilePart[] parts) =>
            [
                .. parts.SelectMany(part =>
                    opened.Add([
                        part.Cut(Recordings.Open(PathOf(cell, part), new ReadOptions { Cancellation = stop }), classes),
                    ])
                ),
            ];
        (IRecording[] training, IRecording[] test) = (Open(cell.Calibrate), Open(cell.Test));

        var context = new FitContext(cell.Seed, Cancellation: stop);
        var options = new CalibrationOptions(classes)
        {
            Pipeline = cell.Pipeline,
            RestCue = cell.DataSet.Rest,
            Channels = cell.DataSet.Channels,
            CrossValidate = false,
        };
        var clock = Stopwatch.StartNew();
        CalibrationResult calibrated = Calibrator.Calibrate(training, options, context);
        double seconds = clock.Elapsed.TotalSeconds;

        using Model model = Model.FromBytes(calibrated.ModelBytes.ToArray());
        Scorecard scores = Evaluator.Evaluate(test, model.Description, model.CreateClassifier(), context: context);
        return double.IsFinite(scores.Kappa)
            ? new CellResult(scores.Trials.Count, scores.Accuracy, scores.Kappa, seconds)
            : new CellResult(
                Error: "The test recordings hold trials of fewer than two classes, so they have no kappa. Test on others."
            );
    }

    private string PathOf(Cell cell, FilePart part) =>
        Path.GetFullPath(Path.Combine(_dataFolder, cell.DataSet.Folder, part.File));
}
