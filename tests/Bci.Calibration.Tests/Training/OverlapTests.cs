using Bci.Core;
using Bci.Runtime;

namespace Bci.Calibration.Tests.Training;

public class OverlapTests
{
    private static readonly CalibrationOptions Options = new(Takes.Hands) { Survey = false };

    [Fact]
    public void Calibrate_FromAModelOfTheSameShuffledTrials_ScoresChanceAndSaysWhy()
    {
        Take shuffled = Shuffled(Takes.Training);
        CalibrationResult first = shuffled.Calibrate(Options);

        CalibrationResult again = Calibrator.Calibrate([Converted(shuffled)], Options with { From = first.ModelBytes });

        Assert.False(again.Description.Calibration!.Usable);
        Assert.Contains(again.Warnings, warning =>
            warning.Contains("'copy.csv' (as 'take')", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void Calibrate_FromAModelThatInheritedTheRecording_KnowsIt()
    {
        CalibrationResult first = Takes.Training.Calibrate(Options);
        CalibrationResult second = Takes.Test.Calibrate(Options with { From = first.ModelBytes });

        CalibrationResult third = Takes.Training.Calibrate(Options with { From = second.ModelBytes });

        Assert.DoesNotContain(second.Warnings, warning => warning.Contains("has learned", StringComparison.Ordinal));
        Assert.Contains(third.Warnings, warning => warning.Contains("has learned", StringComparison.Ordinal));
    }

    [Fact]
    public void Calibrate_FromSpatialPatternsOfTheSameTrials_IsRefused()
    {
        CalibrationOptions options = Options with { From = Takes.Calibrated("csp+lda").ModelBytes };

        var refusal = Assert.Throws<BadInputException>(() =>
            Calibrator.Calibrate([Converted(Takes.Training)], options)
        );

        Assert.Contains("'copy.csv'", refusal.Message);
    }

    [Theory]
    [InlineData(false), InlineData(true)]
    public void Calibrate_ACopyAmongTheRunsOrInThePool_IsRefused(bool pooled)
    {
        IRecording[] copy = [Converted(Takes.Test)];
        IRecording[] own = pooled ? [Takes.Test.Open()] : [Takes.Test.Open(), .. copy];

        var refusal = Assert.Throws<BadInputException>(() =>
            Calibrator.Calibrate(own, Options with { Pool = pooled ? copy : [] })
        );

        Assert.Contains("holds the same trials", refusal.Message);
    }

    [Fact]
    public void Evaluate_OnACopyOfTheCalibration_WarnsOfThatRecordingOnly()
    {
        using Model model = Takes.Calibrated("psd+lr").Load();
        List<string> warnings = [];

        IRecording[] recordings = [Takes.Test.Open(), Converted(Takes.Training)];
        Evaluator.Evaluate(recordings, model.Description, model.CreateClassifier(), warnings: warnings);

        string overlap = Assert.Single(warnings, warning =>
            warning.Contains("calibrated on", StringComparison.Ordinal)
        );
        Assert.Contains("'copy.csv'", overlap);
    }

    /// <summary>Under another name, and rounded as a format with fewer digits would round it.</summary>
    private static MemoryRecording Converted(Take take) =>
        new("copy.csv", take.Signal, Array.ConvertAll(take.Samples, value => MathF.Round(value, 1)), take.Markers);

    private static Take Shuffled(Take take)
    {
        string[] cues = [.. take.Markers.Select(marker => marker.Label).Where(label => label is "left" or "right")];
        new Random(2).Shuffle(cues);
        var labels = new Queue<string>(cues);
        IEnumerable<Marker> trials = take.Markers.Where(marker => marker.Label is "left" or "right");
        return take with { Markers = [.. trials.Select(marker => marker with { Label = labels.Dequeue() })] };
    }
}
