using System.Numerics.Tensors;
using Bci.Calibration;
using Bci.Core;
using Bci.Core.Decoding;
using Bci.Core.Stages;

namespace Bci.Bench.Accuracy;

/// <summary>
/// How much of the planted artifacts the live cleaner removes from each PhysioNet person's last run. Argument: the data
/// folder.
/// </summary>
internal static class CleanerBenchmark
{
    private static readonly StageSpec BlinkBand = new BandPassSpec(1, 6);
    private static readonly StageSpec MuscleBand = new BandPassSpec(20, 45);
    private static readonly StageSpec Rhythms = new BandPassSpec(7, 30);

    public static object Run(string[] args)
    {
        var random = new Random(1);
        IEnumerable<Split> lastRuns = Split.PhysioNet(args[0]).Where((_, index) => index % 3 == 2);
        Shares[] people = [.. lastRuns.Select(split => Measure(split, random))];
        return new
        {
            BlinkAmplitudeLeft = people.Average(person => person.Blink),
            MuscleAmplitudeLeft = people.Average(person => person.Muscle),
            ErrorPowerLeftInTheBand = people.Average(person => person.Error),
            PowerChangedWithoutPlanting = people.Average(person => person.Changed),
        };
    }

    private static Shares Measure(Split split, Random random)
    {
        var options = new CalibrationOptions(split.Classes) { Pipeline = "clean+logvar+lda", CrossValidate = false };
        ModelDescription model = Calibrator
            .Calibrate([.. split.Train.Select(take => take.Open())], options)
            .Description;
        StageSpec cleaner = model.Chain.Stages.OfType<CleanerSpec>().Single();
        Take calm = split.Test[0];
        Take noisy = Conditions.WithArtifacts(split, random).Test[0];

        float[] untouched = Through(model, calm, Rhythms);
        float[] error = Difference(Through(model, noisy, cleaner, Rhythms), untouched);
        float[] change = Difference(Through(model, calm, cleaner, Rhythms), untouched);
        return new Shares(
            AmplitudeLeft(BlinkBand),
            AmplitudeLeft(MuscleBand),
            Power(error) / Power(Planted(Rhythms)),
            Power(change) / Power(untouched)
        );

        float[] Planted(params StageSpec[] stages) =>
            Difference(Through(model, noisy, stages), Through(model, calm, stages));

        // By regression, because slow background that is removed along with a blink would otherwise count as blink.
        double AmplitudeLeft(StageSpec band)
        {
            float[] planted = Planted(band);
            return TensorPrimitives.Dot<float>(Planted(cleaner, band), planted) / Power(planted);
        }
    }

    private static float[] Difference(float[] a, float[] b) => [.. a.Zip(b, (x, y) => x - y)];

    private static double Power(float[] values) => TensorPrimitives.SumOfSquares<float>(values);

    private static float[] Through(ModelDescription model, Take take, params StageSpec[] stages)
    {
        var frontEnd = new FrontEnd(model.Channels, take.Signal, take.Name);
        var chain = new FeatureChain(new ChainSpec(1, stages, []), model.Channels.Count);
        List<float> output = [];
        for (ReadOnlySpan<float> samples = take.Samples; frontEnd.TryNextHop(ref samples); )
        {
            output.AddRange(chain.Push(frontEnd.Samples, frontEnd.Faulty, frontEnd.Dead));
        }

        return [.. output];
    }

    private sealed record Shares(double Blink, double Muscle, double Error, double Changed);
}
