namespace Bci.Calibration.Classifiers;

/// <summary>Fits the candidate with the best <see cref="FoldScore"/> (Viana §5.2). A tie goes to the earlier one.</summary>
/// <param name="Finish">Adds to the winner what does not affect the score, such as the calibration of its probabilities.</param>
internal sealed record GridSearch<T>(IReadOnlyList<T> Candidates, Func<T, T>? Finish = null) : IClassifierTrainer
    where T : IClassifierTrainer
{
    public ITrainedClassifier Fit(Examples examples, FitContext context)
    {
        T best = Choose(examples, context);
        return (Finish is null ? best : Finish(best)).Fit(examples, context with { Progress = null });
    }

    public T Choose(Examples examples, FitContext context)
    {
        var score = new FoldScore(examples);
        return Candidates
            .Index()
            .MaxBy(candidate =>
            {
                context.Progress?.Report((double)candidate.Index / Candidates.Count);
                return score.Kappa(candidate.Item, context);
            })
            .Item;
    }
}
