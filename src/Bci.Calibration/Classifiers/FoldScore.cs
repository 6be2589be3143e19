using System.Numerics.Tensors;

namespace Bci.Calibration.Classifiers;

/// <summary>Cohen's kappa over four folds of the training trials: the thesis's measure for every choice.</summary>
internal sealed class FoldScore
{
    private const int FoldCount = 4;

    // Further overlapping windows would cost time and tell the candidates no further apart.
    private const int MostRows = 720;

    private readonly (Examples Train, Examples Test)[] _folds;

    public FoldScore(Examples examples)
    {
        Examples few = examples.Thinned(MostRows);
        _folds = [.. TrialRows.Folds(few, FoldCount).Select(fold => (few.Subset(fold.Train), few.Subset(fold.Test)))];
    }

    /// <param name="view">What the trainer sees of each fold, such as some of its features.</param>
    /// <returns>0 where there are too few trials for folds.</returns>
    public double Kappa(IClassifierTrainer trainer, FitContext context, Func<Examples, Examples>? view = null)
    {
        context.Cancellation.ThrowIfCancellationRequested();
        view ??= examples => examples;
        FitContext silent = context with { Progress = null };
        double mean = 0;
        foreach ((Examples train, Examples test) in _folds)
        {
            ITrainedClassifier classifier = trainer.Fit(view(train), silent);
            mean += Kappa(classifier, view(test)) / _folds.Length;
        }

        return mean;
    }

    private static double Kappa(ITrainedClassifier classifier, Examples test)
    {
        float[] probabilities = new float[test.ClassCount];
        double[] predicted = new double[test.ClassCount];
        double[] actual = new double[test.ClassCount];
        double right = 0;
        for (int row = 0; row < test.Count; row++)
        {
            classifier.Predict(test.Features[row], probabilities);
            int guess = TensorPrimitives.IndexOfMax(probabilities);
            double weight = test.Weights?[row] ?? 1;
            predicted[guess] += weight;
            actual[test.Labels[row]] += weight;
            right += guess == test.Labels[row] ? weight : 0;
        }

        double total = actual.Sum();
        double byChance = TensorPrimitives.Dot<double>(predicted, actual) / total;
        return (right - byChance) / (total - byChance);
    }
}
