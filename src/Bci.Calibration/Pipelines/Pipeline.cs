using Bci.Calibration.Classifiers;
using Bci.Calibration.Steps;
using Bci.Calibration.Training;
using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Decoding;

namespace Bci.Calibration.Pipelines;

/// <param name="Chain">As it stood before the first run.</param>
/// <param name="Trace">The chain's features for every run, held-out trials included.</param>
internal sealed record FittedPipeline(
    ChainSpec Chain,
    ChainTrace Trace,
    ITrainedClassifier Classifier,
    DecisionSpec Decision,
    IReadOnlyList<string> Warnings,
    Functional.ComponentVote? Vote = null
);

/// <summary>A sequence of steps, named by joining theirs with "+".</summary>
internal sealed record Pipeline(string Name, IReadOnlyList<PipelineStep> Steps)
{
    public int Folds => Steps.Min(step => step.Folds);

    /// <exception cref="BadInputException">A step is unknown, missing or out of place.</exception>
    public static Pipeline Parse(string name)
    {
        PipelineStep[] steps =
        [
            .. name.Split('+', StringSplitOptions.TrimEntries)
                .Select(word =>
                    PipelineSteps.All.FirstOrDefault(step => step.Name.Equals(word, StringComparison.OrdinalIgnoreCase))
                    ?? throw new BadInputException(
                        $"The pipeline '{name}' has the unknown step '{word}'. The steps are {string.Join(", ", PipelineSteps.All.Select(step => step.Name))}; 'bci pipelines' explains them."
                    )
                ),
        ];
        StepKind[] kinds = [.. steps.Select(step => step.Kind)];
        StepKind[] core = [.. kinds.Where(kind => kind is > StepKind.Spatial and < StepKind.Rule)];
        bool whole =
            core
            is [StepKind.Complete]
                or [StepKind.Features, StepKind.Classifier]
                or [StepKind.Features, StepKind.Selection, StepKind.Classifier];
        return whole && kinds.SequenceEqual(kinds.Order()) && steps.Distinct().Count() == steps.Length
            ? new Pipeline(string.Join('+', steps.Select(step => step.Name)), steps)
            : throw new BadInputException(
                $"The pipeline '{name}' is incomplete or out of order. It needs optional spatial steps, then one kind of features and one classifier, as in orica+psd+lr; 'bci pipelines' lists the steps."
            );
    }

    public IReadOnlyList<string> ChooseChannels(IReadOnlyList<string> available) =>
        Steps[0].ChooseChannels?.Invoke(available) ?? available;

    public FittedPipeline Fit(TrainingSet data, CalibrationOptions options, FitContext context)
    {
        var draft = new PipelineDraft(data, options, context with { Progress = null });
        foreach (PipelineStep step in Steps)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            step.Fit(draft);
        }

        // The bias tracker hears every window, so validation needs them all.
        bool everyHop = draft.Decision.BiasMemorySeconds > 0;
        ChainSpec chain = draft.Chain;
        ChainTrace trace = data.Trace(chain, everyHop);
        ITrainedClassifier classifier = draft
            .WrapTrainer(draft.Trainer!)
            .Fit(draft.Data.Examples(chain, draft.StrideHops, everyHop), context);
        context.Progress?.Report(1);
        return new FittedPipeline(chain, trace, classifier, draft.Decision, draft.Warnings, draft.Vote);
    }
}
