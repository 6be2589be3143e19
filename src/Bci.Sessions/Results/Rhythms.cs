using Bci.Calibration;
using Bci.Calibration.Population;
using Bci.Calibration.Training;
using Bci.Calibration.Validation;
using Bci.Core;
using Bci.Core.Features;
using Bci.Core.Scoring;
using Bci.Core.Signals;
using MathNet.Numerics.Statistics;

namespace Bci.Sessions.Results;

/// <summary>A mean over trials, with its 95% interval.</summary>
internal sealed record Estimate(double Value, double Low, double High);

/// <summary>What a person's sensorimotor rhythms did in cued trials. No model has a part in it.</summary>
/// <param name="ErdPercent">
/// The change of 8 to 30 Hz power from the second before the cue, opposite the imagined hand, or at Cz for another
/// movement. Null if no rest precedes the cues.
/// </param>
/// <param name="LateralityDb">How much further it falls there than on the hand's own side. Null without a hand.</param>
/// <param name="Separation">Between the classes, by mu and beta power at C3, Cz and C4.</param>
internal sealed record Rhythms(
    int Trials,
    Estimate? ErdPercent = null,
    Estimate? LateralityDb = null,
    Separation? Separation = null
);

/// <summary>Measures <see cref="Rhythms"/>, in the same way for every cap and every day.</summary>
internal sealed class RhythmMeter
{
    private const int FewestTrials = TrainingSetReader.FewestTrials;
    private const int WideBand = 2;

    // The trial before must have ended, and its rhythm have come back, before the baseline begins.
    private const double LeastCueSpacingSeconds = 6;

    private static readonly Band[] Bands = [Band.Mu, Band.Beta, new(Band.Mu.LowHz, Band.Beta.HighHz)];

    // Those that a cap has of these make the average reference. The rim is left out, for its eyes and muscles.
    private static readonly string[] Sites =
        "F3 FZ F4 FC5 FC3 FC1 FCZ FC2 FC4 FC6 C5 C3 C1 CZ C2 C4 C6 CP5 CP3 CP1 CPZ CP2 CP4 CP6 P3 PZ P4".Split(' ');

    private readonly TrainingSet _data;
    private readonly List<Reading> _readings = [];

    private RhythmMeter(TrainingSet data)
    {
        _data = data;
        var power = new TrialPower(data, Bands, everyHop: true);
        foreach (RunTrial trial in power.Trials)
        {
            if (Read(power, trial) is { } reading)
            {
                _readings.Add(reading);
            }
        }
    }

    /// <param name="classes">Each needs five trials.</param>
    /// <exception cref="BadInputException">There are too few trials, or C3 or C4 is missing or bad.</exception>
    public static Rhythms Measure(IReadOnlyList<IRecording> recordings, IReadOnlyList<ClassCue> classes)
    {
        var options = new CalibrationOptions(classes);
        var meter = new RhythmMeter(TrainingSetReader.Read(recordings, options, CentralSites, [], default));
        if (meter.IndexOf("C3") < 0 || meter.IndexOf("C4") < 0)
        {
            throw new BadInputException("C3 or C4 is bad.");
        }

        return new Rhythms(meter._readings.Count, meter.Erd(), meter.Laterality(), meter.ClassSeparation());
    }

    private static IReadOnlyList<string> CentralSites(IReadOnlyList<string> channels)
    {
        string[] keys = [.. channels.Select(ChannelNames.Key)];
        if (!keys.Contains("C3") || !keys.Contains("C4"))
        {
            throw new BadInputException("C3 or C4 is missing or bad.");
        }

        return [.. channels.Where((_, index) => Sites.Contains(keys[index]))];
    }

    /// <summary>The mean of the groups' means, so that each class weighs the same.</summary>
    private static Estimate? MeanOf(List<double[]> groups)
    {
        if (groups.Count == 0 || groups.Any(group => group.Length < FewestTrials))
        {
            return null;
        }

        double mean = groups.Average(group => group.Mean());
        double halfWidth = 1.96 * Math.Sqrt(groups.Sum(group => group.Variance() / group.Length)) / groups.Count;
        return new Estimate(mean, mean - halfWidth, mean + halfWidth);
    }

    private static double Percent(double decibels) => 100 * (Math.Pow(10, decibels / 10) - 1);

    private Reading? Read(TrialPower power, RunTrial trial)
    {
        const double Half = TrialPower.WindowSeconds / 2;
        CueSchedule schedule = _data.Runs[trial.Run].Schedule;
        long cue = trial.Trial.Sample;
        double endSeconds = (trial.Trial.EndSample - cue) / schedule.SampleRateHz ?? Trial.EndSeconds;
        if (power.Mean(trial, toSeconds: endSeconds - Half) is not { } during)
        {
            return null;
        }

        double earliest = cue - (LeastCueSpacingSeconds * schedule.SampleRateHz);
        bool followsRest = !schedule.Trials.Any(other =>
            other.Sample < cue && other.Sample > earliest && IsMovement(other)
        );
        double[]? before = followsRest ? power.Mean(trial, Half - TrialPower.BaselineSeconds, -Half) : null;
        return new Reading(_data.Classes[trial.Label], during, before);
    }

    private bool IsMovement(Trial trial) => !MarkerLabels.NamesRest(_data.Classes[trial.Label].Name);

    private int IndexOf(string site) => _data.Channels.Select(ChannelNames.Key).ToList().IndexOf(site);

    private double Wide(double[] power, string site) => power[(WideBand * _data.Channels.Count) + IndexOf(site)];

    private ClassCue[] Movements() => [.. _data.Classes.Where(known => !MarkerLabels.NamesRest(known.Name))];

    private Estimate? Erd()
    {
        List<double[]> changes = [];
        foreach (ClassCue movement in Movements())
        {
            string site = Hands.Of(movement) switch
            {
                Hand.Left => "C4",
                Hand.Right => "C3",
                _ => "CZ",
            };
            if (IndexOf(site) >= 0)
            {
                changes.Add(Changes(movement, power => Wide(power, site)));
            }
        }

        return MeanOf(changes) is { } db ? new Estimate(Percent(db.Value), Percent(db.Low), Percent(db.High)) : null;
    }

    /// <summary>With both hands no baseline is needed, since a standing difference between C3 and C4 cancels.</summary>
    private Estimate? Laterality()
    {
        ClassCue? left = Array.Find(Movements(), movement => Hands.Of(movement) == Hand.Left);
        ClassCue? right = Array.Find(Movements(), movement => Hands.Of(movement) == Hand.Right);
        if (left is not null && right is not null)
        {
            return MeanOf([Levels(left, C3OverC4), Levels(right, C4OverC3)]);
        }

        if (left is not null)
        {
            return MeanOf([Changes(left, C3OverC4)]);
        }

        return right is null ? null : MeanOf([Changes(right, C4OverC3)]);

        double C3OverC4(double[] power) => Wide(power, "C3") - Wide(power, "C4");

        double C4OverC3(double[] power) => -C3OverC4(power);
    }

    /// <summary>Between the movements; for a switch, between its movement and its rest trials.</summary>
    private Separation? ClassSeparation()
    {
        int[] channels = Array.FindAll([IndexOf("C3"), IndexOf("CZ"), IndexOf("C4")], index => index >= 0);
        int[] features = [.. channels, .. channels.Select(channel => _data.Channels.Count + channel)];
        IEnumerable<ClassCue> classes = Movements().Length >= 2 ? Movements() : _data.Classes;
        return Separation.Of([.. classes.Select(TrialsOf)]);

        double[][] TrialsOf(ClassCue known) => [.. Of(known).Select(FeaturesOf)];

        double[] FeaturesOf(Reading reading) => Array.ConvertAll(features, feature => reading.During[feature]);
    }

    private IEnumerable<Reading> Of(ClassCue known) => _readings.Where(reading => reading.Class == known);

    private double[] Levels(ClassCue known, Func<double[], double> measure) =>
        [.. Of(known).Select(reading => measure(reading.During))];

    private double[] Changes(ClassCue known, Func<double[], double> measure) =>
        [
            .. Of(known)
                .Where(reading => reading.Before is not null)
                .Select(reading => measure(reading.During) - measure(reading.Before!)),
        ];

    /// <param name="During">[band, channel], dB.</param>
    private sealed record Reading(ClassCue Class, double[] During, double[]? Before);
}
