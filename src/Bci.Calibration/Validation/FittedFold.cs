using Bci.Calibration.Classifiers;
using Bci.Calibration.Pipelines;
using Bci.Calibration.Training;
using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Decoding;
using Bci.Core.Scoring;
using Bci.Core.Signals;

namespace Bci.Calibration.Validation;

/// <summary>One fold's fit, and what it makes of the trials and rest that it has not seen.</summary>
internal sealed class FittedFold
{
    private readonly TrainingSet _data;
    private readonly ITrainedClassifier _classifier;
    private readonly ChainSpec[] _runStarts;

    public FittedFold(int fold, TrainingSet data, FittedPipeline fitted)
    {
        _data = data;
        _classifier = fitted.Classifier;
        _runStarts = fitted.Trace.Starts;
        List<HeldOutRun> heldOut = [];
        for (int run = 0; run < data.Runs.Count; run++)
        {
            if (Classify(fold, run, fitted) is { } classified)
            {
                heldOut.Add(classified);
            }
        }

        OpenLoop = heldOut;
    }

    /// <summary>From the features that all folds share, which know neither the controller nor channel repair.</summary>
    public IReadOnlyList<HeldOutRun> OpenLoop { get; }

    /// <summary>
    /// As the live decoder has it: adaptation pauses while a class is held, and dead channels are repaired.
    /// </summary>
    /// <remarks>A stretch in which neither happens is not decoded again, since the result would be the same.</remarks>
    /// <param name="sharpness">
    /// The factor on log-probabilities that the controller sees; it is not in the result.
    /// </param>
    public HeldOutRun ClosedLoop(HeldOutRun open, DecisionSpec spec, double sharpness)
    {
        open.Sharpened(sharpness).Decide(spec, _data.Classes.Count, Tuning.None, out bool wasHeld);
        int end = open.FirstHop + open.Probabilities.Length;
        bool hasDeadChannel = open.Run.Hops.Take(end).Any(hop => hop.Dead.AsSpan().Contains(true));
        return wasHeld || hasDeadChannel ? DecodeAgain(open, spec, sharpness, hasDeadChannel) : open;
    }

    internal HeldOutRun DecodeAgain(HeldOutRun open, DecisionSpec spec, double sharpness, bool repair)
    {
        ChainSpec start = _runStarts[open.RunIndex];
        if (repair)
        {
            start = start with { Stages = [RepairFit.Fit(_data), .. start.Stages] };
        }

        int classCount = _data.Classes.Count;
        var chain = new FeatureChain(start, _data.Channels.Count);
        var controller = new Controller(spec, classCount, open.Schedule.SampleRateHz);
        var classifier = new Sharpening(_classifier, sharpness, classCount);
        var decoder = new HopDecoder(chain, classifier, controller, classCount);
        float[]?[] probabilities = new float[open.Probabilities.Length][];
        var quality = new DecisionState[probabilities.Length];
        for (int index = 0; index < open.FirstHop + probabilities.Length; index++)
        {
            _data.Cancellation.ThrowIfCancellationRequested();
            Run.Step step = open.Run.Hops[index];
            if (step.AfterGap)
            {
                chain.Restart();
            }

            // The classifier has learned from the trials before the stretch, so its verdicts on them are left out.
            if (index < open.FirstHop)
            {
                chain.Push(step.Samples, step.Faulty, step.Dead);
                continue;
            }

            int hop = index - open.FirstHop;
            decoder.Decide(step.Sample, step.Samples, step.Faulty, step.Dead);
            quality[hop] = chain.Health.Quality;
            probabilities[hop] = chain.Health.WindowIsFull ? [.. classifier.Unsharpened] : null;
        }

        return open with
        {
            Probabilities = probabilities,
            Quality = quality,
        };
    }

    private HeldOutRun? Classify(int fold, int runIndex, FittedPipeline fitted)
    {
        Run run = _data.Runs[runIndex];
        IEnumerable<Trial> trials = _data.HeldOut.Where(held => held.Run == runIndex).Select(held => held.Trial);
        CueSchedule schedule = run.Schedule with
        {
            Trials = [.. trials.OrderBy(trial => trial.Sample)],
            Rests = [.. _data.HeldOutRests.Where(held => held.Run == runIndex).Select(held => held.Period)],
        };
        (int First, int End)[] spans = [.. run.HopsToScore(schedule)];
        if (spans.Length == 0)
        {
            return null;
        }

        // The bias tracker has to hear the run from its start, and a switch's baseline for as long as it remembers.
        int leadHops = (int)((fitted.Decision.Baseline?.MemorySeconds ?? 0) * Hop.PerSecond);
        int first = fitted.Decision.BiasMemorySeconds > 0 ? 0 : Math.Max(0, spans.Min(span => span.First) - leadHops);
        int end = spans.Max(span => span.End);
        float[]?[] probabilities = new float[end - first][];
        for (int hop = first; hop < end; hop++)
        {
            if (fitted.Trace.Rows[runIndex][hop] is { } features)
            {
                probabilities[hop - first] = new float[_data.Classes.Count];
                _classifier.Predict(features.Read(), probabilities[hop - first]);
            }
        }

        DecisionState[] quality = fitted.Trace.Quality[runIndex][first..end];
        return new HeldOutRun(fold, runIndex, run, schedule, fitted.Chain.WindowSeconds, first, probabilities, quality);
    }

    /// <summary>Sharpens a classifier's output, and keeps the output as it was.</summary>
    private sealed class Sharpening(IClassifier inner, double sharpness, int classCount) : IClassifier
    {
        public float[] Unsharpened { get; } = new float[classCount];

        public void Predict(ReadOnlySpan<float> features, Span<float> probabilities)
        {
            inner.Predict(features, Unsharpened);
            SharpenedClassifier.Sharpen(Unsharpened, sharpness, probabilities);
        }
    }
}
