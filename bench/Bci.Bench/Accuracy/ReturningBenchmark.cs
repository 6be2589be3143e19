using Bci.Calibration;
using Bci.Core;
using Bci.Core.Scoring;
using Bci.Runtime;
using Bci.Sessions.Participants;

namespace Bci.Bench.Accuracy;

/// <summary>What each choice after a model check gives on Graz 2b, from each day to the next.</summary>
/// <remarks>
/// Argument: the data folder. Yesterday had a calibration of 48 trials and 40 with feedback. Today's first 12 trials
/// are the check, its next 48 the new calibration, and its last 60 the test.
/// </remarks>
internal static class ReturningBenchmark
{
    public static object Run(string[] args)
    {
        List<Day> days = [];
        foreach (Person person in DataSet.Graz.People(args[0]))
        {
            days.AddRange(person.Takes.Zip(person.Takes.Skip(1), Measure));
        }

        return new
        {
            Days = days.Count,
            GoOn = days.Average(day => day.GoOn),
            Refine = days.Average(day => day.Refine),
            Recalibrate = days.Average(day => day.Recalibrate),
            Chosen = days.Average(day => day.Chosen),
            Steps = days.CountBy(day => day.Step.ToString()).ToDictionary(),
        };
    }

    private static Day Measure(Take yesterday, Take today)
    {
        Take check = Trials(today, 0, 12);
        Take test = Trials(today, 60, 120);
        CalibrationResult last = Calibrate(Trials(yesterday, 0, 48));
        CalibrationResult refined = Calibrate(Trials(yesterday, 0, 88), check);
        ModelStep step = ModelCheck.Judge("last", Score(last, check), classCount: 2, restClass: null).Step;
        if (step == ModelStep.Refine && !refined.Description.Calibration!.Usable)
        {
            step = ModelStep.Recalibrate;
        }

        double anew = Score(Calibrate(Trials(today, 0, 60)), test).Accuracy;
        return new Day(step, Score(last, test).Accuracy, Score(refined, test).Accuracy, anew);
    }

    private static CalibrationResult Calibrate(params Take[] takes) =>
        Calibrator.Calibrate(Take.Open(takes), new CalibrationOptions(DataSet.Graz.Classes) { Survey = false });

    private static Scorecard Score(CalibrationResult result, Take take)
    {
        using var model = Model.FromBytes(result.ModelBytes.ToArray());
        return Evaluator.Evaluate([take.Open()], model.Description, model.CreateClassifier());
    }

    /// <summary>Cuts the signal too, so that nothing adapts to trials outside the range.</summary>
    private static Take Trials(Take take, int first, int end)
    {
        Marker[] cues = [.. take.Markers.Where(marker => marker.Label is "left" or "right")];
        int channels = take.Signal.Channels.Count;
        int from = (int)cues[first].Sample;
        int to = end < cues.Length ? (int)cues[end].Sample : take.Samples.Length / channels;
        Marker[] markers = Array.ConvertAll(cues[first..end], cue => cue with { Sample = cue.Sample - from });
        return take with { Samples = take.Samples[(from * channels)..(to * channels)], Markers = markers };
    }

    private sealed record Day(ModelStep Step, double GoOn, double Refine, double Recalibrate)
    {
        public double Chosen =>
            Step switch
            {
                ModelStep.GoOn => GoOn,
                ModelStep.Refine => Refine,
                _ => Recalibrate,
            };
    }
}
