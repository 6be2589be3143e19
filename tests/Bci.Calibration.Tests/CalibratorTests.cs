using Bci.Calibration.Validation;
using Bci.Core;
using Bci.Core.Models;
using Bci.Core.Scoring;

namespace Bci.Calibration.Tests;

public class CalibratorTests
{
    [Theory]
    [InlineData("auto"), InlineData("orica+psd+lr")]
    public void Calibrate_Twice_GivesTheSameBytes(string pipeline) =>
        Assert.Equal(
            Takes.Calibrated(pipeline).ModelBytes.ToArray(),
            Takes.Training.Calibrate(new(Takes.Hands) { Pipeline = pipeline, RestCue = "rest" }).ModelBytes.ToArray()
        );

    [Theory]
    [InlineData("auto"), InlineData("csp+lda"), InlineData("orica+psd+lr")]
    public void Calibrate_ShuffledLabels_ScoresChance(string pipeline)
    {
        Take take = Take.Cued(seed: 6, channels: 8, trialsPerClass: 20, rateHz: 128);
        Marker[] cues = [.. take.Markers.Where(marker => marker.Label != "rest")];
        List<CalibrationSummary> verdicts = [];
        for (int seed = 100; seed < 105; seed++)
        {
            string[] labels = [.. cues.Select(cue => cue.Label)];
            new Random(seed).Shuffle(labels);
            Take shuffled = take with { Markers = [.. cues.Zip(labels, (cue, label) => cue with { Label = label })] };
            verdicts.Add(shuffled.Calibrate(new(Takes.Hands) { Pipeline = pipeline }).Description.Calibration!);
        }

        Assert.InRange(verdicts.Average(verdict => verdict.Accuracy), 0.38, 0.6);
        Assert.InRange(verdicts.Count(verdict => verdict.Usable), 0, 1);
    }

    [Fact]
    public void Calibrate_NoisySubject_GivesProbabilitiesThatComeTrue()
    {
        var random = new Random(1);
        Take Noisy(int seed) => Take.Cued(seed, 8, 60, rateHz: 128).WithNoise(20, random);
        CalibrationResult result = Noisy(7).Calibrate(new(Takes.Hands));
        Take test = Noisy(8);
        var schedule = CueSchedule.From(test.Markers, 128, long.MaxValue, Takes.Hands, null);
        List<Decision> decisions = result.Decode(test);

        List<float> ofCued = [];
        foreach (Trial trial in schedule.Trials)
        {
            Decision[] scored = Scorecard.Within(decisions, schedule.Scored(trial, 0.5));
            ofCued.AddRange(scored.Select(decision => decision.Probabilities[trial.Label]));
        }

        Assert.InRange(ofCued.Average(p => p > 0.5 ? 1.0 : 0), 0.6, 0.9);
        Assert.All(ofCued.GroupBy(p => (int)(Math.Abs(p - 0.5) * 6)).Where(bin => bin.Count() > 400), bin =>
            Assert.Equal(bin.Average(p => Math.Max(p, 1 - p)), bin.Average(p => p > 0.5 ? 1.0 : 0), 0.08)
        );
    }

    [Theory]
    [InlineData("Fp1", 11, "eyes"), InlineData("C3", 38, "muscles")]
    public void Calibrate_ClassesDifferOnlyByAnArtifact_Warns(string channel, double frequencyHz, string cause)
    {
        Take rest = Take.Scripted(9, (Runtime.Simulation.Imagery.Rest, 4 * 30));
        bool IsLeft(int trial) => trial % 4 is 0 or 3;
        int index = rest.IndexOf(channel);
        float Artifact(int n)
        {
            double main = 25 * Math.Sin(2 * Math.PI * frequencyHz * n / 250);
            double inBand = cause == "muscles" ? 10 * Math.Sin(2 * Math.PI * 26 * n / 250) : 0;
            return IsLeft(n / 1000) ? (float)(main + inBand) : 0;
        }

        Marker[] cues = [.. Enumerable.Range(0, 30).Select(i => new Marker(1000 * i, IsLeft(i) ? "left" : "right"))];
        Take take = rest.With((sample, n) => sample[index] += Artifact(n)) with { Markers = cues };

        CalibrationResult result = take.Calibrate(new(Takes.Hands) { Pipeline = "psd+lr" });

        Assert.Contains(result.Warnings, warning =>
            warning.Contains(cause, StringComparison.Ordinal) && warning.Contains(channel, StringComparison.Ordinal)
        );
    }

    [Fact]
    public void Calibrate_FromAModelOrWithAPool_LearnsFromFewNoisyTrials()
    {
        var random = new Random(2);
        Take Noisy(Take take) => take.WithNoise(22, random);
        Take few = Noisy(Take.Cued(seed: 10, trialsPerClass: 5));
        Take test = Noisy(Take.Cued(seed: 11, trialsPerClass: 25));
        Take earlier = Noisy(Take.Cued(seed: 12, trialsPerClass: 50));
        var options = new CalibrationOptions(Takes.Hands) { CrossValidate = false };
        double alone = few.Calibrate(options).Score(test).WindowAccuracy;

        CalibrationResult pooled = few.Calibrate(options with { Pool = [earlier.Open()], CrossValidate = true });
        CalibrationResult refined = few.Calibrate(
            options with
            {
                From = earlier.Calibrate(options).ModelBytes,
                Classes = [.. Takes.Hands.Reverse()],
            }
        );

        Assert.Equal(10, pooled.Description.Calibration!.Trials);
        Assert.InRange(pooled.Score(test).WindowAccuracy, alone + 0.02, 1);
        Assert.InRange(refined.Score(test).WindowAccuracy, alone + 0.02, 1);
    }

    [Fact]
    public void Calibrate_OneClassPerRecording_KeepsClassNumbersButDoesNotTrustTheScore()
    {
        IRecording Only(string label, int seed) => Take.Cued(seed, classes: [label]).Open();

        CalibrationResult result = Calibrator.Calibrate(
            [Only("right", 20), Only("left", 21)],
            new(Takes.Hands) { Pipeline = "csp+lda" }
        );

        Assert.InRange(result.Score(Takes.Test).Accuracy, 0.9, 1);
        Assert.False(result.Description.Calibration!.Usable);
        Assert.Contains("2 long blocks", Assert.Single(result.Warnings));
    }

    [Theory]
    [InlineData("left", "up", "auto", "labelled 'up'. The labels there are 'rest' (24)")]
    [InlineData("left", "left", "auto", "'left' is used twice")]
    [InlineData("left", "right", "psd+lad", "unknown step 'lad'")]
    [InlineData("left", "right", "lda+psd", "incomplete or out of order")]
    public void Calibrate_BadOptions_NameTheCause(string first, string second, string pipeline, string expected)
    {
        var options = new CalibrationOptions([new("a", first), new("b", second)]) { Pipeline = pipeline };

        var error = Assert.Throws<BadInputException>(() => Takes.Test.Calibrate(options));

        Assert.Contains(expected, error.Message);
    }

    [Fact]
    public void Calibrate_FourTrialsOfAClass_IsRefused() =>
        Assert.Contains(
            "too few trials: 4",
            Assert.Throws<BadInputException>(() => Take.Cued(1, trialsPerClass: 4).Calibrate(new(Takes.Hands))).Message
        );

    [Theory]
    [
        InlineData("\"version\":2", "\"version\":7", "format version 7"),
        InlineData("\"band-pass\"", "\"wavelet\"", "damaged"),
        InlineData("\"outputs\":16", "\"outputs\":3", "damaged")
    ]
    public void Read_NewerOrDamagedDescription_IsRefusedByName(string old, string replacement, string expected)
    {
        string json = ModelJson
            .Write(Takes.Calibrated("psd+lr").Description)
            .Replace(old, replacement, StringComparison.Ordinal);

        Assert.Matches(
            $"'m.onnx'.*{expected}",
            Assert.Throws<BadInputException>(() => ModelJson.Read(json, "m.onnx")).Message
        );
    }

    // scipy.stats.binom.ppf(0.95, n, 1/k) / n.
    [Theory]
    [InlineData(30, 2, 19), InlineData(45, 2, 28), InlineData(360, 2, 196), InlineData(48, 4, 17)]
    public void Level_BalancedClasses_IsTheBinomialQuantile(int trials, int classes, int right) =>
        Assert.Equal(
            (double)right / trials,
            Chance.Level(trials, [.. Enumerable.Range(0, trials).Select(i => i % classes)], classes)
        );
}
