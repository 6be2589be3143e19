namespace Bci.Calibration.Classifiers;

/// <summary>Fits the candidate with the best <see cref="FoldScore"/> (Viana §5.2). The earlier wins a tie.</summary>
/// <param name="Finish">Adds to the winner what does not affect the score, such as Platt scaling.</param>
internal sealed record GridSearch<T>(IReadOnlyList<T> Candidates, Func<T, T>? Finish = null) : IClassifierTrainer
    where T : IClassifierTrainer
{
    public ITrainedClassifier Fit(Examples examples, FitContext context)
    {
        T best = Choose(examples, context);
        T finished = Finish is null ? best : Finish(best);
        return finished.Fit(examples, context with { Progress = null });
    }

    public T Choose(Examples examples, FitContext context)
    {
        var score = new FoldScore(examples);
        double[] kappas = new double[Candidates.Count];
        for (int i = 0; i < kappas.Length; i++)
        {
            context.Progress?.Report((double)i / kappas.Length);
            kappas[i] = score.Kappa(Candidates[i], context);
        }

        return Candidates[Array.IndexOf(kappas, kappas.Max())];
    }
}
