using System.Numerics.Tensors;
using Bci.Calibration.Classifiers;
using Bci.Calibration.Population;
using Bci.Calibration.Steps;
using Bci.Calibration.Training;
using Bci.Core;
using Bci.Core.Numerics;

namespace Bci.Calibration.Auto;

/// <summary>Fits what tells imagery from rest: a switch, or the gate in front of several classes.</summary>
/// <remarks>Each is a linear discriminant of a <see cref="MeanDifference"/> in a <see cref="WindowScatter"/>.</remarks>
internal static class ImageryDetection
{
    private const int FewestRestPieces = 5;

    /// <param name="start">From another model or the pool, with the draft's classes.</param>
    public static SwitchClassifier FitSwitch(PipelineDraft draft, OtherPeople? others, LinearClassifier? start)
    {
        int restClass = draft.Options.RestClass!.Value;
        int imageryClass = 1 - restClass;
        SwitchWindows windows = SwitchWindows.From(draft.Data, draft.Chain, draft.StrideHops, restClass);
        var scatter = new WindowScatter([windows.Imagery, windows.Rest, windows.Pauses]);
        double[][] earlier = start is null ? [] : [PatternOf(start, imageryClass, scatter)];

        LinearClassifier againstRest = Against(windows.Rest, Contrast.RightAgainstRest);
        bool hasPauses = windows.Pauses.Count >= FewestRestPieces;
        LinearClassifier againstPauses = hasPauses ? Against(windows.Pauses, Contrast.RightAgainstPause) : againstRest;
        double[] lengths = [.. scatter.Windows.Select(window => (double)TensorPrimitives.Norm(window))];
        double usualLength = Math.Max(Quantiles.Median(lengths, QuantileMethod.Higher), 1e-6);
        return new SwitchClassifier(againstRest, againstPauses, imageryClass, usualLength);

        LinearClassifier Against(List<float[][]> rest, Contrast contrast)
        {
            ClassCue movement = draft.Data.Classes[imageryClass];
            double[][] expected = [.. earlier, .. others?.AgainstRest(contrast, [movement]) ?? []];
            return Discriminant(new MeanDifference(windows.Imagery, rest), expected, scatter, imageryClass);
        }
    }

    /// <returns>Imagery of any class against rest; null if there is too little rest to learn from.</returns>
    public static LinearClassifier? FitGate(PipelineDraft draft, Examples trials, OtherPeople? others)
    {
        List<float[][]> rest = RestExamples.Pieces(draft.Data, draft.Chain, draft.StrideHops);
        if (rest.Count < FewestRestPieces)
        {
            return null;
        }

        List<float[][]>[] classes = [.. Enumerable.Range(0, trials.ClassCount).Select(trials.TrialsOf)];
        var scatter = new WindowScatter([.. classes, rest]);
        var difference = new MeanDifference([.. classes.SelectMany(ofClass => ofClass)], rest);
        double[][] expected = others?.AgainstRest(Contrast.RightAgainstRest, draft.Data.Classes) ?? [];
        return Discriminant(difference, expected, scatter, imageryClass: 0);
    }

    private static double[] PatternOf(LinearClassifier classifier, int imageryClass, WindowScatter scatter)
    {
        double[][] rows = [.. classifier.Weights.Chunk(classifier.FeatureCount)];
        double[] weights = Directions.Plus(rows[imageryClass], -1, rows[1 - imageryClass]);
        return Directions.Normalised(scatter.PatternOf(weights));
    }

    private static LinearClassifier Discriminant(
        MeanDifference difference,
        double[][] expected,
        WindowScatter scatter,
        int imageryClass
    )
    {
        double[] weights = scatter.WeightsFor(difference.ShrunkTowards(expected));
        double bias = -TensorPrimitives.Dot<double>(weights, difference.Midpoint);
        var imageryFirst = new LinearClassifier([.. weights, .. weights.Select(weight => -weight)], [bias, -bias]);
        return ScoreScale.Standardise(imageryFirst.Scaled(imageryClass == 0 ? 1 : -1), scatter.Windows);
    }
}
