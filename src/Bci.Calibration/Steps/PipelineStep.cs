namespace Bci.Calibration.Steps;

/// <summary>What a step does, in the order in which steps may follow each other.</summary>
internal enum StepKind
{
    /// <summary>Works on the wide band, before the reference and the band-pass.</summary>
    Cleaning,
    Spatial,

    /// <summary>Features and classifier in one, such as a network.</summary>
    Complete,
    Features,
    Selection,
    Classifier,
    Rule,
}

/// <summary>One word of a pipeline's name. <paramref name="Fit"/> runs anew in every fold.</summary>
internal sealed record PipelineStep(string Name, StepKind Kind, string Summary, Action<PipelineDraft> Fit)
{
    /// <summary>Narrows the channels when this is the first step and the user named none.</summary>
    public Func<IReadOnlyList<string>, IReadOnlyList<string>>? ChooseChannels { get; init; }

    /// <summary>Fewer for a step that takes long to fit.</summary>
    public int Folds { get; init; } = 6;
}
