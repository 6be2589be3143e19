using Bci.Calibration.Export;

namespace Bci.Calibration.Classifiers;

/// <summary>Greedy forward selection (Kohavi and John 1997; Viana §2): adds the feature that most raises the <see cref="FoldScore"/>, until none does.</summary>
/// <param name="Scout">Scores the subsets. It has fixed settings, because the grid search comes after the selection.</param>
/// <param name="Final">Is fitted to the chosen features.</param>
internal sealed record WrapperSelection(IClassifierTrainer Scout, IClassifierTrainer Final, int MaxFeatures = 8)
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
        (int[] Features, double Kappa) best = ([], double.NegativeInfinity);
        while (best.Features.Length < Math.Min(MaxFeatures, examples.FeatureCount))
        {
            context.Progress?.Report((double)best.Features.Length / MaxFeatures);
            var next = Enumerable
                .Range(0, examples.FeatureCount)
                .Except(best.Features)
                .Select(feature => best.Features.Append(feature).ToArray())
                .Select(features =>
                    (Features: features, Kappa: score.Kappa(Scout, context, fold => Columns(fold, features)))
                )
                .MaxBy(candidate => candidate.Kappa);
            if (next.Kappa <= best.Kappa)
            {
                break;
            }

            best = next;
        }

        return best.Features;
    }

    private static Examples Columns(Examples examples, int[] features) =>
        examples with
        {
            Features = Array.ConvertAll(examples.Features, row => Array.ConvertAll(features, feature => row[feature])),
        };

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

        public string Export(OnnxGraph graph, string features) =>
            inner.Export(
                graph,
                graph.Node(
                    "Gather",
                    [features, graph.Integers([.. chosen.Select(feature => (long)feature)])],
                    ("axis", 1)
                )
            );
    }
}
