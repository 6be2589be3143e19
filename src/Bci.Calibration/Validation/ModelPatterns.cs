using System.Numerics;
using System.Numerics.Tensors;
using Bci.Calibration.Diagnostics;
using Bci.Calibration.Training;
using Bci.Core.Features;
using Bci.Core.Scoring;
using Bci.Core.Signals;

namespace Bci.Calibration.Validation;

/// <summary>Where on the head, and in which band, the power moves with a model's held-out scores.</summary>
/// <remarks>Weights also cancel noise and say little about sources, so this regresses the signal on the score instead.</remarks>
internal sealed class ModelPatterns
{
    private const int MuscleBand = 2;

    // Standard errors; high, because the peak is picked from a few hundred values.
    private const double LeastSignificance = 3.5;

    private readonly IReadOnlyList<string> _channels;
    private readonly double[][] _significance;

    public ModelPatterns(TrainingSet data, Scorecard scores)
    {
        _channels = data.Channels;
        var power = new TrialPower(data, Bands, everyHop: false);
        ILookup<(string, long), TrialScore> scoreOf = scores.Trials.ToLookup(score => (score.Recording, score.Sample));
        var trials = power
            .Trials.Select(trial =>
                (
                    Score: scoreOf[(data.Runs[trial.Run].Name, trial.Trial.Sample)].FirstOrDefault(),
                    Power: power.Mean(trial)
                )
            )
            .Where(trial => trial is { Score: not null, Power: not null })
            .ToArray();
        (Decibels, _significance) = (new double[data.Classes.Count][], new double[data.Classes.Count][]);
        for (int label = 0; label < Decibels.Length; label++)
        {
            (Decibels[label], _significance[label]) = (
                new double[Bands.Length * _channels.Count],
                new double[Bands.Length * _channels.Count]
            );
            double[] score = Centred(
                [
                    .. trials.Select(trial =>
                        trial.Score!.MeanLogProbabilities[label] - trial.Score.MeanLogProbabilities.Average()
                    ),
                ],
                out double scoreSpread
            );
            for (int i = 0; scoreSpread > 0 && i < Decibels[label].Length; i++)
            {
                double[] values = Centred([.. trials.Select(trial => trial.Power![i])], out double spread);
                Decibels[label][i] = TensorPrimitives.Dot<double>(values, score) / score.Length / scoreSpread;
                _significance[label][i] = Math.Abs(Decibels[label][i]) / spread * Math.Sqrt(score.Length);
            }
        }
    }

    /// <summary>Mu, beta, and a band above them in which only muscles are strong.</summary>
    public static Band[] Bands => [Band.Mu, Band.Beta, new(32, 45)];

    /// <summary>[class][band, channel]: the change of power when the class's score rises by one standard deviation.</summary>
    public double[][] Decibels { get; }

    /// <summary>Says so if the strongest reliable change is one that eyes or muscles make.</summary>
    public string? Warning()
    {
        int[] reliable =
        [
            .. Decibels
                .SelectMany(
                    (values, label) =>
                        values.Index().Where(value => _significance[label][value.Index] > LeastSignificance)
                )
                .OrderByDescending(value => Math.Abs(value.Item))
                .Select(value => value.Index)
                .Take(1),
        ];
        if (reliable is not [var peak])
        {
            return null;
        }

        (int band, int channel) = Math.DivRem(peak, _channels.Count);
        Vector3 position = Montage.PositionOf(_channels[channel]) ?? Vector3.UnitZ;
        string where =
            $"its decisions follow {Bands[band].LowHz} to {Bands[band].HighHz} Hz at {_channels[channel]} more than anything else";
        return position is { Y: > 0.55f, Z: < 0.4f } && band != MuscleBand
                ? $"The model may rest on the eyes: {where}. Have the person look at the cross throughout, and calibrate again."
            : band == MuscleBand || (position.Z < 0.2f && Math.Abs(position.X) > 0.9f)
                ? $"The model may rest on muscles: {where}. Have the person relax jaw, neck and shoulders, and calibrate again."
            : null;
    }

    private static double[] Centred(double[] values, out double spread)
    {
        double mean = values.DefaultIfEmpty().Average();
        double[] centred = Array.ConvertAll(values, value => value - mean);
        spread = Math.Sqrt(centred.Sum(value => value * value) / Math.Max(1, centred.Length));
        return centred;
    }
}
