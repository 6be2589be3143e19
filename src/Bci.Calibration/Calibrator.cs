using Bci.Calibration.Classifiers;
using Bci.Calibration.Networks;
using Bci.Calibration.Pipelines;
using Bci.Calibration.Training;
using Bci.Calibration.Validation;
using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Decoding;
using Bci.Core.Scoring;

namespace Bci.Calibration;

/// <summary>Turns cued recordings into a model and a verdict on it.</summary>
public static class Calibrator
{
    /// <summary>Cross-validates the pipeline, refitting every stage in every fold, and fits it on all trials.</summary>
    /// <param name="recordings">The person's runs in order of time. With none, the pool alone is used.</param>
    /// <exception cref="BadInputException">The options, cues or channels will not do.</exception>
    public static CalibrationResult Calibrate(
        IReadOnlyList<IRecording> recordings,
        CalibrationOptions options,
        FitContext? context = null
    )
    {
        context ??= new FitContext();
        OptionCheck.Require(options);
        WholeRecordings.RequireDistinct([.. recordings, .. options.Pool]);
        if (recordings.Count + options.Pool.Count == 0)
        {
            throw new BadInputException("There is no recording to calibrate on. Name at least one.");
        }

        options = options.WithRestClass();
        Refinement? refinement = options.From.IsEmpty ? null : Refinement.From(options);
        Pipeline pipeline = refinement?.ToPipeline() ?? Pipeline.Parse(options.Pipeline);
        if (refinement is not null)
        {
            options = options with { Channels = refinement.Model.Channels, Classes = refinement.Classes };
        }

        List<string> warnings = [];
        if (recordings.Count == 0)
        {
            warnings.Add(
                "With only a pool, one person's recordings can fall into several folds, "
                    + "so the accuracy is a little high for a new person."
            );
        }

        TrainingSet data = TrainingSetReader.Read(
            recordings,
            options,
            pipeline.ChooseChannels,
            warnings,
            context.Cancellation
        );
        Overlap.RequireNoCopies(data);
        refinement = refinement?.BlindTo(data, warnings);
        return Fit(refinement?.ToPipeline() ?? pipeline, data, options, context, warnings);
    }

    internal static CalibrationResult Fit(
        Pipeline pipeline,
        TrainingSet data,
        CalibrationOptions options,
        FitContext context,
        List<string> warnings
    )
    {
        TrainingSet[] sets = options.CrossValidate ? Folds.Split(data, pipeline.Folds) : [];
        (FittedFold[] folds, FittedPipeline final) = CrossValidation.Run(pipeline, [.. sets, data], options, context);
        warnings.AddRange(final.Warnings);
        if (options.Components is null && final.Vote is null)
        {
            warnings.Add(
                $"--components auto has no effect, because the pipeline '{pipeline.Name}' has no ICA step. "
                    + "Try --pipeline picard+psd+lr."
            );
        }

        RunTrial[] spoiled = SpoiledTrials(data, final);
        DecisionSpec decision = final.Decision with { Threshold = options.Threshold ?? final.Decision.Threshold };
        var scores = new Scorecard(data.Classes.Count, options.RestClass);
        ControlFit? control = null;
        CalibrationSummary? verdict = null;
        if (options.CrossValidate)
        {
            control = ControlFit.From(folds, final, options);
            decision = control.Spec with { Curve = control.Curve() };
            scores = control.Score();
            verdict = Verdict(data, spoiled.Length, scores, context.Seed, warnings);
            verdict = options.LiveScores is { } live ? Rejudged(verdict, live, data.Classes.Count) : verdict;
        }

        ModelDescription description = Describe(pipeline, data, final, decision) with
        {
            RestCue = options.RestCue,
            Calibration = verdict,
            Sources = [.. pipeline.Sources, .. Overlap.SourcesOf(data)],
        };
        ITrainedClassifier classifier = final.Classifier.Sharpened(control?.Sharpness ?? 1);
        return new CalibrationResult
        {
            ModelBytes = classifier.ToModel(description, final.Trace.Width),
            Description = description,
            CrossValidation = scores,
            ComponentVote = final.Vote,
            Warnings = [.. warnings.Distinct()],
            Controls =
                control is null || !options.Survey ? [] : ControlSurvey.Run(pipeline, data, options, control, context),
            Classifier = classifier,
            Epochs = (final.Classifier as EegNet)?.Epochs,
            Pipeline = pipeline,
            Options = options,
            Data = data,
            HeldOut = control?.Runs ?? [],
            SpoiledTrials = spoiled,
        };
    }

    private static RunTrial[] SpoiledTrials(TrainingSet data, FittedPipeline fitted)
    {
        bool IsSpoiled(RunTrial trial) => !data.TrustedHops(fitted.Trace, trial, fitted.Chain.WindowSeconds).Any();
        return Array.FindAll(Folds.Scored(data), IsSpoiled);
    }

    private static ModelDescription Describe(
        Pipeline pipeline,
        TrainingSet data,
        FittedPipeline fitted,
        DecisionSpec decision
    )
    {
        ChainSpec adapted = fitted.Trace.End;
        ChainSpec chain = adapted with { Stages = [RepairFit.Fit(data), .. adapted.Stages] };
        double rateHz = data.Runs[^1].Schedule.SampleRateHz;
        return new ModelDescription(pipeline.Name, data.Channels, rateHz, data.Classes, chain, decision);
    }

    private static CalibrationSummary Verdict(
        TrainingSet data,
        int spoiled,
        Scorecard scores,
        int seed,
        List<string> warnings
    )
    {
        int trials = Folds.Scored(data).Length;
        int independent = Folds.IndependentTrials(data);
        if (independent < trials)
        {
            warnings.Add(
                $"The classes come in {independent} long blocks, so slow drift can pass for imagery. "
                    + "The chance level counts blocks, not trials. Record them in random order."
            );
        }

        if (spoiled > 0)
        {
            warnings.Add(
                $"{spoiled} of {trials} trials are spoiled by artifacts. They are scored, but not learned from."
                    + Culprits.Sentence(data.Runs, data.Channels)
            );
        }

        double chance = Folds.ChanceLevel(data);
        bool usable = scores.Accuracy > chance + 1e-9;
        if (usable && new ModelPatterns(data, scores).Warning() is { } notBrain)
        {
            warnings.Add(notBrain);
        }

        string[] names = [.. data.Runs.Select(run => Path.GetFileName(run.Name))];
        return new CalibrationSummary(scores.Trials.Count, scores.Accuracy, scores.Kappa, chance, usable, seed, names);
    }

    private static CalibrationSummary Rejudged(CalibrationSummary verdict, Scorecard live, int classCount)
    {
        double chance = Chance.Level(live.Trials.Count, [.. live.Trials.Select(trial => trial.Label)], classCount);
        return verdict with
        {
            Trials = live.Trials.Count,
            Accuracy = live.Accuracy,
            Kappa = live.Kappa,
            Chance = chance,
            Usable = live.Accuracy > chance + 1e-9,
        };
    }
}
