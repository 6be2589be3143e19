using Bci.Calibration;
using Bci.Calibration.Auto;
using Bci.Calibration.Population;
using Bci.Calibration.Steps;
using Bci.Calibration.Training;
using Bci.Core;

namespace Bci.Bench.Accuracy;

/// <summary>Makes calibration/population.json. Each person's entry depends on that person's recordings alone.</summary>
/// <remarks>Arguments: the data folder, and the file to write.</remarks>
internal static class PopulationBuilder
{
    private static readonly string[] Credits =
    [
        "S001 to S014: EEG Motor Movement/Imagery Dataset, runs 4, 8 and 12. Schalk et al. 2004 (BCI2000), "
            + "Goldberger et al. 2000 (PhysioNet). Open Data Commons Attribution License 1.0.",
        "sub-02 to sub-10: Peterson, Galvan, Hernandez and Spies 2020, Heliyon 6, e03425. OpenNeuro ds003810. CC0.",
    ];

    // Strong, because the mean over people gains nothing from what fits one of them closely.
    private static readonly double[] Ridges = [10];

    public static object Run(string[] args)
    {
        List<SourcePerson> people = [];
        people.AddRange(DataSet.PhysioNet.People(args[0]).Select(FromBothHands));
        people.AddRange(DataSet.Peterson.People(args[0]).Select(FromRightHand));
        string json = new PopulationFile(Credits, AutoStep.Bank, [.. people]).Write();
        File.WriteAllText(args[1], json + "\n");
        return new { People = people.Count, Bytes = json.Length };
    }

    private static SourcePerson FromBothHands(Person person)
    {
        PipelineDraft draft = Read(person, DataSet.PhysioNet);
        FeatureLayout layout = AutoClassifier.LayoutOf(draft)!;
        var trials = draft.Examples();

        // Only opposite changes on the two sides, near the hand areas. The sparse view carries best to other caps.
        WeightPrior prior = MotorPriors.For(layout.Views, layout.Bands.Count)[0] with { SymmetricGain = 0 };
        double[] weights = new BayesianAverage([prior]) { Ridges = Ridges }
            .Fit(trials, draft.Context)
            .Weights[layout.FeatureCount..];
        List<SourceDirection> directions = [Store(Contrast.RightAgainstLeft, weights, layout, view: 1)];

        List<float[][]> rest = RestExamples.Pieces(draft.Data, draft.Chain, draft.StrideHops);
        double[] left = new MeanDifference(trials.TrialsOf(0), rest).Pattern;
        double[] right = new MeanDifference(trials.TrialsOf(1), rest).Pattern;
        AddMirrored(left, layout, right);
        for (int view = 0; view < layout.Views.Count; view++)
        {
            directions.Add(Store(Contrast.RightAgainstRest, right, layout, view));
        }

        return Describe(person, draft, directions);
    }

    private static SourcePerson FromRightHand(Person person)
    {
        PipelineDraft draft = Read(person, DataSet.Peterson);
        FeatureLayout layout = AutoClassifier.LayoutOf(draft)!;
        var windows = SwitchWindows.From(draft.Data, draft.Chain, draft.StrideHops, restClass: 1);
        double[] againstRest = new MeanDifference(windows.Imagery, windows.Rest).Pattern;
        double[] againstPauses = new MeanDifference(windows.Imagery, windows.Pauses).Pattern;
        List<SourceDirection> directions =
        [
            Store(Contrast.RightAgainstRest, againstRest, layout, view: 0),
            Store(Contrast.RightAgainstPause, againstPauses, layout, view: 0),
        ];
        return Describe(person, draft, directions);
    }

    private static PipelineDraft Read(Person person, DataSet set)
    {
        CalibrationOptions options = new CalibrationOptions(set.Classes) { RestCue = set.RestCue }.WithRestClass();
        IRecording[] recordings = Take.Open(person.Takes);
        TrainingSet data = TrainingSetReader.Read(recordings, options, MotorStrip.ChooseChannels, [], default);
        var draft = new PipelineDraft(data, options, new FitContext()) { StrideHops = 2 };
        AutoStep.AddChain(draft);
        return draft;
    }

    private static void AddMirrored(double[] values, FeatureLayout layout, double[] sum)
    {
        foreach ((int view, IReadOnlyList<string> electrodes) in layout.Views.Index())
        {
            var mirror = new CapTransfer(electrodes, electrodes, mirrored: true);
            int width = FeatureLayout.FeaturesPerBand(electrodes);
            for (int at = layout.OffsetOf(view); at < layout.OffsetOf(view + 1); at += width)
            {
                mirror.AddTo(values.AsSpan(at, width), 1, sum.AsSpan(at, width));
            }
        }
    }

    private static SourceDirection Store(Contrast contrast, double[] values, FeatureLayout layout, int view) =>
        SourceDirection.From(contrast, layout.Views[view], values[layout.OffsetOf(view)..layout.OffsetOf(view + 1)]);

    private static SourcePerson Describe(Person person, PipelineDraft draft, List<SourceDirection> directions) =>
        new(person.Name, [.. draft.Data.Runs.Select(run => run.Fingerprint!.ToBytes())], [.. directions]);
}
