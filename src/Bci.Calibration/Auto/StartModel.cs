using System.Numerics.Tensors;
using Bci.Calibration.Classifiers;
using Bci.Calibration.Population;
using Bci.Calibration.Steps;
using Bci.Calibration.Training;
using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Features;
using Bci.Core.Signals;

namespace Bci.Calibration.Auto;

/// <summary>
/// A model from the population prior alone, for a cap and a person that nothing has been recorded of.
/// </summary>
/// <remarks>
/// Its thresholds are nominal, since no rest has been seen. It is for feedback, and for cued choices.
/// </remarks>
internal static class StartModel
{
    // Weights of length 1 give log-odds with a standard deviation of about 1 in single windows.
    private const double Threshold = 0.9;
    private const double SwitchThreshold = 0.85;

    // A switch's evidence at rest lies this far below even odds.
    private const double RestLevel = -0.45;

    // On the unit sphere, where neighbouring 10-10 electrodes are 0.39 apart.
    private const double HandAreaReach = 0.45;

    /// <param name="options">
    /// Its classes, rest cue, channels, band and reference are used, and whom it leaves out.
    /// </param>
    /// <returns>Null unless the cap covers both hand areas, and the classes are a switch or the two hands.</returns>
    public static byte[]? For(CalibrationOptions options, SignalInfo signal)
    {
        options = options.WithRestClass();
        IEnumerable<ChannelInfo> eeg = signal.Channels.Where(channel => channel.Kind == ChannelKind.Eeg);
        string[] placed = [.. eeg.Select(channel => channel.Name.Trim().TrimEnd('.')).Where(IsPlaced)];
        IReadOnlyList<string> channels = options.Channels ?? ChooseChannels(placed);
        if (options.Classes.Count != 2 || !CoversHandAreas(channels) || channels.Count > AutoStep.MostChannels)
        {
            return null;
        }

        var draft = new PipelineDraft(new TrainingSet(channels, options.Classes, [], default), options, new());
        AutoStep.AddChain(draft);
        PopulationPrior prior = PopulationPrior.Shipped.Without(options.LeftOut);
        if (Weights(options, prior, AutoClassifier.LayoutOf(draft)!) is not { } weights)
        {
            return null;
        }

        double[] rows = [.. weights, .. weights.Select(weight => -weight)];
        ITrainedClassifier classifier = new LinearClassifier(rows, new double[2]).Scaled(0.5);
        DecisionSpec decision = Decision(draft.Decision, options.RestClass);
        var model = new ModelDescription("auto", channels, signal.SampleRateHz, options.Classes, draft.Chain, decision)
        {
            RestCue = options.RestCue,
            Sources = [.. prior.Recordings()],
        };
        return classifier.ToModel(model, weights.Length);
    }

    // People differ less in what ten electrodes see than in what a dense cap resolves.
    private static IReadOnlyList<string> ChooseChannels(string[] channels)
    {
        int[] sparse = MotorStrip.SparseView(channels);
        return sparse.Length > 0
            ? Array.ConvertAll(sparse, index => channels[index])
            : MotorStrip.ChooseChannels(channels);
    }

    private static bool IsPlaced(string channel) => Montage.PositionOf(channel) is not null;

    private static bool CoversHandAreas(IReadOnlyList<string> channels)
    {
        var positions = channels.Select(Montage.PositionOf).OfType<System.Numerics.Vector3>();
        return Covers("C3") && Covers("C4");

        bool Covers(string site) =>
            positions.Any(at => (at - Montage.PositionOf(site)!.Value).Length() < HandAreaReach);
    }

    /// <returns>Of length 1, in favour of the first class.</returns>
    private static double[]? Weights(CalibrationOptions options, PopulationPrior prior, FeatureLayout layout)
    {
        var others = new OtherPeople(prior, layout);
        double[]? weights = others.Classifier(options.Classes)?.Weights[..layout.FeatureCount];
        if (options.RestClass is { } rest)
        {
            // A movement whose name says no side is taken for the right hand, as it is for most people.
            double[] pattern = others.AgainstRest(Contrast.RightAgainstRest, [options.Classes[1 - rest]])[0];
            weights = rest == 1 ? pattern : Array.ConvertAll(pattern, value => -value);
        }

        bool isKnown = weights is not null && TensorPrimitives.Norm<double>(weights) > 0;
        return isKnown ? Directions.Normalised(WithoutOverallPower(weights!, layout)) : null;
    }

    // The mean of a band's log power over all electrodes lies below zero, by an amount that only a recording can tell.
    private static double[] WithoutOverallPower(double[] weights, FeatureLayout layout)
    {
        double[] result = [.. weights];
        foreach ((int view, IReadOnlyList<string> electrodes) in layout.Views.Index())
        {
            (int Row, int Column)[] pairs = TangentSpec.Pairs(electrodes.Count);
            int[] diagonal = [.. Enumerable.Range(0, pairs.Length).Where(i => pairs[i].Row == pairs[i].Column)];
            for (int at = layout.OffsetOf(view); at < layout.OffsetOf(view + 1); at += pairs.Length)
            {
                double mean = diagonal.Average(feature => weights[at + feature]);
                foreach (int feature in diagonal)
                {
                    result[at + feature] -= mean;
                }
            }
        }

        return result;
    }

    private static DecisionSpec Decision(DecisionSpec usual, int? restClass) =>
        usual with
        {
            Threshold = restClass is null ? Threshold : SwitchThreshold,
            Timing = CommandTiming.Fitted,
            RestClass = restClass,
            Baseline = restClass is null ? null : new BaselineSpec(AutoClassifier.SwitchBaselineSeconds, RestLevel),
        };
}
