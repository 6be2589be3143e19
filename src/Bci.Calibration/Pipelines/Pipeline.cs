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
    Functional.ComponentVote? Vote = null,
    bool MayShortenSmoothing = false
);

/// <summary>A sequence of steps, named by joining theirs with "+".</summary>
internal sealed record Pipeline(string Name, IReadOnlyList<PipelineStep> Steps)
{
    /// <summary>The recordings that it has learned from before it is fitted.</summary>
    public IReadOnlyList<SourceRecording> Sources { get; init; } = [];

    public int Folds => Steps.Min(step => step.Folds);

    /// <summary>
    /// Whether other controls can be scored cheaply, because its features do not depend on the classes.
    /// </summary>
    public bool Surveys => Name == "auto" && Steps is [{ ChooseChannels: not null }];

    /// <exception cref="BadInputException">A step is unknown, missing or out of place.</exception>
    public static Pipeline Parse(string name)
    {
        string[] words = name.Split('+', StringSplitOptions.TrimEntries);
        PipelineStep[] steps = [.. words.Select(word => FindStep(word, name))];
        if (!IsWellFormed(steps))
        {
            throw new BadInputException(
                $"The pipeline '{name}' is incomplete or out of order. It needs optional spatial steps, "
                    + "then one kind of features and one classifier, as in orica+psd+lr; "
                    + "'bci pipelines' lists the steps."
            );
        }

        return new Pipeline(string.Join('+', steps.Select(step => step.Name)), steps);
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

        ChainSpec chain = draft.Chain;
        ChainTrace trace = data.Trace(chain, draft.NeedsEveryHop);
        ITrainedClassifier classifier = draft.Classifier
            ?? draft.WrapTrainer(draft.Trainer!).Fit(draft.Examples(), context);
        context.Progress?.Report(1);
        DecisionSpec decision = draft.Decision with { RestClass = options.RestClass };
        return new FittedPipeline(
            chain,
            trace,
            classifier,
            decision,
            draft.Warnings,
            draft.Vote,
            draft.MayShortenSmoothing
        );
    }

    private static PipelineStep FindStep(string word, string pipeline)
    {
        foreach (PipelineStep step in PipelineSteps.All)
        {
            if (step.Name.Equals(word, StringComparison.OrdinalIgnoreCase))
            {
                return step;
            }
        }

        string known = string.Join(", ", PipelineSteps.All.Select(step => step.Name));
        throw new BadInputException(
            $"The pipeline '{pipeline}' has the unknown step '{word}'. "
                + $"The steps are {known}; 'bci pipelines' explains them."
        );
    }

    private static bool IsWellFormed(PipelineStep[] steps)
    {
        StepKind[] kinds = [.. steps.Select(step => step.Kind)];
        StepKind[] required = [.. kinds.Where(kind => kind is > StepKind.Spatial and < StepKind.Rule)];
        bool isComplete =
            required
            is [StepKind.Complete]
                or [StepKind.Features, StepKind.Classifier]
                or [StepKind.Features, StepKind.Selection, StepKind.Classifier];
        bool isInOrder = kinds.SequenceEqual(kinds.Order());
        bool hasNoRepeat = steps.Distinct().Count() == steps.Length;
        return isComplete && isInOrder && hasNoRepeat;
    }
}
