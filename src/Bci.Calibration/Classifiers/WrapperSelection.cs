using Bci.Calibration.Export;

namespace Bci.Calibration.Classifiers;

/// <summary>Greedy forward selection (Kohavi and John 1997; Viana §2).</summary>
/// <remarks>It adds the feature that most raises the <see cref="FoldScore"/>, until none does.</remarks>
/// <param name="Proxy">Scores the subsets with fixed settings; the grid search comes after the selection.</param>
/// <param name="Final">Is fitted to the chosen features.</param>
internal sealed record WrapperSelection(IClassifierTrainer Proxy, IClassifierTrainer Final, int MaxFeatures = 8)
    : IClassifierTrainer
{
    public ITrainedClassifier Fit(Examples examples, FitContext context)
    {
        int[] chosen = Select(examples, context);
        return new Selected(chosen, Final.Fit(Columns(examples, chosen), context with { Progress = null }));
    }

    /// <summary>The features in the order in which they were added.</summary>
    public int[] Select(Examples examples, FitContext context)
    {
        var score = new FoldScore(examples);
        int[] chosen = [];
        double bestKappa = double.NegativeInfinity;
        while (chosen.Length < Math.Min(MaxFeatures, examples.FeatureCount))
        {
            context.Progress?.Report((double)chosen.Length / MaxFeatures);
            int[] candidates = [.. Enumerable.Range(0, examples.FeatureCount).Except(chosen)];
            double[] kappas = Array.ConvertAll(candidates, feature => KappaOf([.. chosen, feature]));
            double kappa = kappas.Max();
            if (kappa <= bestKappa)
            {
                break;
            }

            chosen = [.. chosen, candidates[Array.IndexOf(kappas, kappa)]];
            bestKappa = kappa;
        }

        return chosen;

        double KappaOf(int[] features) => score.Kappa(Proxy, context, fold => Columns(fold, features));
    }

    private static Examples Columns(Examples examples, int[] features)
    {
        return examples with { Features = Array.ConvertAll(examples.Features, Pick) };

        float[] Pick(float[] row) => Array.ConvertAll(features, feature => row[feature]);
    }

    private sealed class Selected(int[] chosen, ITrainedClassifier inner) : ITrainedClassifier
    {
        private readonly float[] _picked = new float[chosen.Length];

        public void Predict(ReadOnlySpan<float> features, Span<float> probabilities)
        {
            for (int i = 0; i < chosen.Length; i++)
            {
                _picked[i] = features[chosen[i]];
            }

            inner.Predict(_picked, probabilities);
        }

        public string Export(OnnxGraph graph, string features)
        {
            string indices = graph.Integers([.. chosen.Select(feature => (long)feature)]);
            string picked = graph.Node("Gather", [features, indices], ("axis", 1));
            return inner.Export(graph, picked);
        }
    }
}
