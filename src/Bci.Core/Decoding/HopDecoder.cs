using System.Runtime.CompilerServices;
using Bci.Core.Control;

namespace Bci.Core.Decoding;

/// <summary>The decoder behind the front end: the chain, the classifier and the controller, in a closed loop.</summary>
/// <remarks>Cross-validation, which runs the front end once for all folds, uses it as the live decoder does.</remarks>
internal sealed class HopDecoder(FeatureChain chain, IClassifier classifier, Controller controller, int classCount)
{
    private readonly float[] _features = new float[chain.FeatureCount];
    private readonly float[] _probabilities = new float[classCount];

    public FeatureChain Chain => chain;

    public Controller Controller => controller;

    /// <summary>The classifier's last output; empty while the window is not full.</summary>
    public ReadOnlySpan<float> WindowProbabilities => chain.Health.WindowIsFull ? _probabilities : [];

    /// <summary>Called as each step of a hop ends, so that a caller with a clock can time them.</summary>
    public Action<HopStep>? Probe { get; set; }

    /// <param name="sample">The number of input samples received.</param>
    /// <param name="hop">[sample, channel], from the front end.</param>
    /// <param name="dead">[channel].</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Decision Decide(long sample, ReadOnlySpan<float> hop, bool faulty, ReadOnlySpan<bool> dead)
    {
        chain.Push(hop, faulty, dead);
        Probe?.Invoke(HopStep.Stages);
        if (chain.Health.WindowIsFull)
        {
            chain.Compute(_features);
            Probe?.Invoke(HopStep.Features);
            classifier.Predict(_features, _probabilities);
            Probe?.Invoke(HopStep.Classifier);
        }

        Decision decision = controller.Decide(sample, WindowProbabilities, chain.Health.Quality);
        chain.Health.Holding = controller.Holding;
        return decision;
    }
}
