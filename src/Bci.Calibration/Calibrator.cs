using Bci.Calibration.Classifiers;
using Bci.Calibration.Export;
using Bci.Calibration.Pipelines;
using Bci.Calibration.Training;
using Bci.Calibration.Validation;
using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Models;
using Bci.Core.Scoring;

namespace Bci.Calibration;

/// <summary>Turns cued recordings into a model and a verdict on it.</summary>
public static class Calibrator
{
    /// <summary>Cross-validates the pipeline, refitting every stage in every fold, and then fits it on all trials.</summary>
    /// <param name="recordings">The person's runs in order of time. With none, the model is made from the pool alone.</param>
    /// <exception cref="BadInputException">The options, cues or channels will not do.</exception>
    public static CalibrationResult Calibrate(
        IReadOnlyList<IRecording> recordings,
        CalibrationOptions options,
        FitContext? context = null
    )
    {
        context ??= new FitContext();
        Check(recordings, options);
        Refinement? refined = options.From.IsEmpty ? null : Refinement.From(options.From, options.Classes);
        Pipeline pipeline = refined?.ToPipeline() ?? Pipeline.Parse(options.Pipeline);
        options = options with { Channels = refined?.Model.Channels ?? options.Channels };
        List<string> warnings =
            recordings.Count > 0
                ? []
                :
                [
                    "With only a pool, one person's recordings can fall into several folds, so the accuracy is a little high for a new person.",
                ];
        return Fit(
            pipeline,
            TrainingSetReader.Read(recordings, options, pipeline.ChooseChannels, warnings, context.Cancellation),
            options,
            context,
            warnings
        );
    }

    internal static CalibrationResult Fit(
        Pipeline pipeline,
        TrainingSet data,
        CalibrationOptions options,
        FitContext context,
        List<string> warnings
    )
    {
        TrainingSet[] folds = options.CrossValidate ? Folds.Split(data, pipeline.Folds) : [];
        (HeldOutFold[] all, FittedPipeline final) = CrossValidation.Run(pipeline, [.. folds, data], options, context);
        warnings.AddRange(final.Warnings);
        if (options.Components is null && final.Vote is null)
        {
            warnings.Add(
                $"--components auto has no effect, because the pipeline '{pipeline.Name}' has no ICA step. Try --pipeline picard+psd+lr."
            );
        }

        var rule = new RuleFit(all, data.Classes.Count);
        double sharpness = options.CrossValidate ? rule.Sharpness(final.Decision) : 1;
        DecisionSpec decision = final.Decision with
        {
            Threshold = options.Threshold
                ?? (
                    options.CrossValidate
                        ? rule.Threshold(final.Decision, sharpness, options.FalseActivationsPerMinute)
                        : final.Decision.Threshold
                ),
        };
        Scorecard scores = rule.Score(decision, sharpness);
        RunTrial[] spoiled =
        [
            .. Folds
                .Scored(data)
                .Where(trial => !data.TrustedHops(final.Trace, trial, final.Chain.WindowSeconds).Any()),
        ];
        var description = new ModelDescription(
            pipeline.Name,
            data.Channels,
            data.Runs[^1].Schedule.SampleRateHz,
            data.Classes,
            final.Trace.End with
            {
                Stages = [RepairFit.Fit(data), .. final.Trace.End.Stages],
            },
            decision,
            options.RestCue,
            options.CrossValidate ? Verdict(data, spoiled.Length, scores, context.Seed, warnings) : null
        );

        ITrainedClassifier classifier = final.Classifier.Sharpened(sharpness);
        var graph = new OnnxGraph();
        byte[] bytes = graph.ToModel(
            classifier.Export(graph, OnnxGraph.InputName),
            final.Trace.Width,
            data.Classes.Count,
            (ModelJson.MetadataKey, ModelJson.Write(description))
        );
        return new CalibrationResult
        {
            ModelBytes = bytes,
            Description = description,
            CrossValidation = scores,
            ComponentVote = final.Vote,
            Warnings = [.. warnings.Distinct()],
            Classifier = classifier,
            Pipeline = pipeline,
            Options = options,
            Data = data,
            Folds = all,
            SpoiledTrials = spoiled,
        };
    }

    private static CalibrationSummary Verdict(
        TrainingSet data,
        int spoiled,
        Scorecard scores,
        int seed,
        List<string> warnings
    )
    {
        RunTrial[] scored = Folds.Scored(data);
        int independent = Folds.IndependentTrials(data);
        if (independent < scored.Length)
        {
            warnings.Add(
                $"The classes come in {independent} long blocks, so slow drift can pass for imagery. The chance level counts blocks, not trials. Record them in random order."
            );
        }

        if (spoiled > 0)
        {
            warnings.Add(
                $"{spoiled} of {scored.Length} trials are spoiled by artifacts. They are scored, but not learned from."
            );
        }

        double chance = Chance.Level(independent, [.. scored.Select(trial => trial.Label)], data.Classes.Count);
        bool usable = scores.Accuracy > chance + 1e-9;
        if (usable && new ModelPatterns(data, scores).Warning() is { } notBrain)
        {
            warnings.Add(notBrain);
        }

        return new CalibrationSummary(
            scores.Trials.Count,
            scores.Accuracy,
            scores.Kappa,
            chance,
            usable,
            seed,
            [.. data.Runs.Select(run => Path.GetFileName(run.Name))]
        );
    }

    private static void Check(IReadOnlyList<IRecording> recordings, CalibrationOptions options)
    {
        Cues.RequireDistinct(options.Classes, options.RestCue);
        WholeRecordings.RequireDistinct([.. recordings, .. options.Pool]);
        string? fault =
            recordings.Count + options.Pool.Count == 0 ? "There is no recording to calibrate on. Name at least one."
            : options.WindowSeconds is { } window && window is not (>= 0.25 and <= 2.875)
                ? $"A window of {window} s is out of range. Choose 0.25 to 2.875 s, so that it fits into a trial's imagery."
            : !(options.Band.LowHz >= 1 && options.Band.HighHz <= 45 && options.Band.HighHz - options.Band.LowHz >= 2)
                ? $"The band {options.Band.LowHz} to {options.Band.HighHz} Hz is out of range. Choose at least 2 Hz within 1 to 45 Hz."
            : options.Threshold is { } threshold && !(threshold > 1.0 / options.Classes.Count && threshold < 1)
                ? $"A threshold of {threshold} is out of range. Choose a probability above {1.0 / options.Classes.Count:0.##} and below 1."
            : !(options.FalseActivationsPerMinute > 0)
                ? $"A rate of {options.FalseActivationsPerMinute} false activations a minute cannot be fitted. Choose one above 0."
            : options.Components < 1 || options.Channels is { Count: 0 }
                ? "A model needs at least one channel and one component."
            : null;
        if (fault is not null)
        {
            throw new BadInputException(fault);
        }
    }
}
