using System.Numerics;
using System.Numerics.Tensors;
using Bci.Calibration.Training;
using Bci.Core.Features;
using Bci.Core.Scoring;
using Bci.Core.Signals;

namespace Bci.Calibration.Validation;

/// <summary>Where on the head, and in which band, the power moves with a model's held-out scores.</summary>
/// <remarks>Weights also cancel noise and say little about sources, so this regresses the power on the score.</remarks>
internal sealed class ModelPatterns
{
    private const int MuscleBand = 2;

    // Standard errors; high, because the peak is picked from a few hundred values.
    private const double LeastSignificance = 3.5;

    private readonly IReadOnlyList<string> _channels;

    /// <summary>[class][band, channel]: the slope in standard errors.</summary>
    private readonly double[][] _significance;

    public ModelPatterns(TrainingSet data, Scorecard scores)
    {
        _channels = data.Channels;
        List<(TrialScore Score, double[] Power)> trials = ScoredPowers(data, scores);
        int width = Bands.Length * _channels.Count;
        Decibels = new double[data.Classes.Count][];
        _significance = new double[data.Classes.Count][];
        for (int label = 0; label < Decibels.Length; label++)
        {
            Decibels[label] = new double[width];
            _significance[label] = new double[width];
            double[] score = Centred([.. trials.Select(trial => ClassScore(trial.Score, label))]);
            double scoreDeviation = RootMeanSquare(score);
            if (!(scoreDeviation > 0))
            {
                continue;
            }

            for (int i = 0; i < width; i++)
            {
                double[] power = Centred([.. trials.Select(trial => trial.Power[i])]);
                double slope = TensorPrimitives.Dot<double>(power, score) / trials.Count / scoreDeviation;
                Decibels[label][i] = slope;
                _significance[label][i] = Math.Abs(slope) / RootMeanSquare(power) * Math.Sqrt(trials.Count);
            }
        }
    }

    /// <summary>Mu, beta, and a band above them in which only muscles are strong.</summary>
    public static Band[] Bands => [Band.Mu, Band.Beta, new(32, 45)];

    /// <summary>[class][band, channel]: the change of power per standard deviation of the class's score.</summary>
    public double[][] Decibels { get; }

    /// <summary>Says so if the strongest reliable change is one that eyes or muscles make.</summary>
    public string? Warning()
    {
        if (StrongestReliableChange() is not { } peak)
        {
            return null;
        }

        (int band, int channel) = Math.DivRem(peak, _channels.Count);
        Vector3 position = Montage.PositionOf(_channels[channel]) ?? Vector3.UnitZ;
        string finding =
            $"its decisions follow {Bands[band].LowHz} to {Bands[band].HighHz} Hz "
            + $"at {_channels[channel]} more than anything else";
        bool isForehead = position is { Y: > 0.55f, Z: < 0.4f };
        bool isTemple = position.Z < 0.2f && Math.Abs(position.X) > 0.9f;
        if (isForehead && band != MuscleBand)
        {
            return $"The model may rest on the eyes: {finding}. "
                + "Have the person look at the cross throughout, and calibrate again.";
        }

        if (isTemple || band == MuscleBand)
        {
            return $"The model may rest on muscles: {finding}. "
                + "Have the person relax jaw, neck and shoulders, and calibrate again.";
        }

        return null;
    }

    /// <returns>Its index in [band, channel]; null if no change is significant.</returns>
    private int? StrongestReliableChange()
    {
        int? peak = null;
        double strongest = 0;
        for (int label = 0; label < Decibels.Length; label++)
        {
            foreach ((int index, double change) in Decibels[label].Index())
            {
                if (_significance[label][index] > LeastSignificance && Math.Abs(change) > strongest)
                {
                    peak = index;
                    strongest = Math.Abs(change);
                }
            }
        }

        return peak;
    }

    /// <summary>The trials that have both a held-out score and trusted signal.</summary>
    private static List<(TrialScore Score, double[] Power)> ScoredPowers(TrainingSet data, Scorecard scores)
    {
        var powers = new TrialPower(data, Bands, everyHop: false);
        ILookup<(string, long), TrialScore> scoreOf = scores.Trials.ToLookup(score => (score.Recording, score.Sample));
        List<(TrialScore Score, double[] Power)> trials = [];
        foreach (RunTrial trial in powers.Trials)
        {
            TrialScore? score = scoreOf[(data.Runs[trial.Run].Name, trial.Trial.Sample)].FirstOrDefault();
            double[]? power = powers.Mean(trial);
            if (score is not null && power is not null)
            {
                trials.Add((score, power));
            }
        }

        return trials;
    }

    private static double ClassScore(TrialScore trial, int label) =>
        trial.MeanLogProbabilities[label] - trial.MeanLogProbabilities.Average();

    private static double[] Centred(double[] values)
    {
        double mean = values.DefaultIfEmpty().Average();
        return Array.ConvertAll(values, value => value - mean);
    }

    private static double RootMeanSquare(double[] values) =>
        Math.Sqrt(values.Sum(value => value * value) / Math.Max(1, values.Length));
}
