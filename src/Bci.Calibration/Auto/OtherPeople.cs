using Bci.Calibration.Classifiers;
using Bci.Calibration.Population;
using Bci.Core;

namespace Bci.Calibration.Auto;

/// <summary>The population prior on one cap. All folds share it, from any thread.</summary>
internal sealed class OtherPeople(PopulationPrior prior, FeatureLayout layout)
{
    private readonly Dictionary<(Contrast, Hand), double[]> _directions = [];

    /// <summary>Scores the left hand against the right, and gives any other class zero.</summary>
    /// <returns>Null unless a class is named as a hand.</returns>
    public LinearClassifier? Classifier(IReadOnlyList<ClassCue> classes)
    {
        Hand[] hands = [.. classes.Select(Hands.Of)];
        if (!hands.Contains(Hand.Left) || !hands.Contains(Hand.Right))
        {
            return null;
        }

        List<double> weights = [];
        foreach (Hand hand in hands)
        {
            bool isHand = hand != Hand.Unknown;
            weights.AddRange(isHand ? Direction(Contrast.RightAgainstLeft, hand) : new double[layout.FeatureCount]);
        }

        return new LinearClassifier([.. weights], new double[hands.Length]);
    }

    /// <summary>How these movements are expected to differ from rest.</summary>
    /// <returns>One direction; or one for each hand, for a single movement whose name says no side.</returns>
    public double[][] AgainstRest(Contrast contrast, IReadOnlyList<ClassCue> movements)
    {
        Hand hand = Hands.Of(movements[0]);
        if (movements.Count == 1 && hand != Hand.Unknown)
        {
            return [Direction(contrast, hand)];
        }

        double[] left = Direction(contrast, Hand.Left);
        double[] right = Direction(contrast, Hand.Right);
        return movements.Count == 1 ? [right, left] : [Directions.Normalised(Directions.Plus(left, 1, right))];
    }

    private double[] Direction(Contrast contrast, Hand hand)
    {
        lock (_directions)
        {
            if (!_directions.TryGetValue((contrast, hand), out double[]? direction))
            {
                direction = prior.Direction(contrast, layout, mirrored: hand == Hand.Left);
                _directions[(contrast, hand)] = direction;
            }

            return direction;
        }
    }
}
