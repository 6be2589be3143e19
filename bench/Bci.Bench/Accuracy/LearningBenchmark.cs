using Bci.Calibration;
using Bci.Core;
using Bci.Core.Scoring;
using Bci.Runtime;
using Bci.Runtime.Events;
using Bci.Runtime.Learning;

namespace Bci.Bench.Accuracy;

/// <summary>Learning from cues against the frozen model. Each trial is predicted before it is learned.</summary>
/// <remarks>
/// Arguments: the data folder; graz, peterson or physionet; and a pipeline. A person's first recording calibrates, and
/// each later one is a run of its own, which starts from that model as <c>bci run --learn</c> does.
/// </remarks>
internal static class LearningBenchmark
{
    public static object Run(string[] args)
    {
        DataSet set = DataSet.Named(args[1]);
        var options = new CalibrationOptions(set.Classes)
        {
            Pipeline = args[2],
            RestCue = set.RestCue,
            Survey = false,
        };
        List<(Scorecard Frozen, Scorecard Learning)> people = [];
        foreach (Person person in set.People(args[0]))
        {
            CalibrationResult calibrated = Calibrator.Calibrate([person.Takes[0].Open()], options);
            using Model model = Model.FromBytes(calibrated.ModelBytes.ToArray());
            people.Add((Score(model, person.Takes[1..], learn: false), Score(model, person.Takes[1..], learn: true)));
        }

        return new
        {
            Frozen = Summarise(people.ConvertAll(person => person.Frozen)),
            Learning = Summarise(people.ConvertAll(person => person.Learning)),
            Gains = people.Select(person => Math.Round(person.Learning.Accuracy - person.Frozen.Accuracy, 3)),
        };
    }

    private static object Summarise(List<Scorecard> cards) =>
        new
        {
            Accuracy = cards.Average(card => card.Accuracy),
            HitRate = cards.Average(card => card.HitRate),
            FalseActivationsPerMinute = cards.Average(card => card.FalseActivationsPerMinute),
        };

    private static Scorecard Score(Model model, Take[] takes, bool learn)
    {
        ModelDescription description = model.Description;
        var card = new Scorecard(description.Classes.Count, description.RestClass);
        foreach (Take take in takes)
        {
            var schedule = CueSchedule.From(
                take.Markers,
                take.Signal.SampleRateHz,
                take.Samples.Length / take.Signal.Channels.Count,
                description.Classes,
                description.RestCue,
                description.RestClass
            );
            card.Add(take.Name, schedule, Decode(model, take, learn ? schedule.Trials : []), description.WindowSeconds);
        }

        return card;
    }

    private static List<Decision> Decode(Model model, Take take, IReadOnlyList<Trial> lessons)
    {
        double rateHz = take.Signal.SampleRateHz;
        using var learner = new TrialLearner(model, model.CreateClassifier(), rateHz, Console.Error.WriteLine);
        var decoder = new BciDecoder(model.Description, learner, take.Signal);
        var waiting = new Queue<Trial>(lessons);
        List<Decision> decisions = [];
        ReadOnlySpan<float> samples = take.Samples;
        while (decoder.TryDecode(ref samples, out Decision decision))
        {
            decisions.Add(decision);
            learner.Observe(decision, wasRepaired: decoder.FrontEnd.Dead.Contains(true));
            if (waiting.TryPeek(out Trial? next) && decision.Sample > next.Sample + (Trial.EndSeconds * rateHz))
            {
                learner.Learn(new LearnTrial(next.Label, next.Sample));
                learner.Update();
                waiting.Dequeue();
            }
        }

        return decisions;
    }
}
