using System.Numerics.Tensors;
using Bci.Calibration;
using Bci.Core;
using Bci.Core.Decoding;
using Bci.Core.Stages;

namespace Bci.Bench.Accuracy;

/// <summary>How much of the planted artifacts the live cleaner removes from each PhysioNet person's last run. Argument: the data folder.</summary>
internal static class CleanerBenchmark
{
    public static object Run(string[] args)
    {
        var random = new Random(1);
        StageSpec blinkBand = new BandPassSpec(1, 6),
            muscleBand = new BandPassSpec(20, 45),
            rhythms = new BandPassSpec(7, 30);
        double[][] shares =
        [
            .. Split
                .PhysioNet(args[0])
                .Where((_, i) => i % 3 == 2)
                .Select(split =>
                {
                    var options = new CalibrationOptions(split.Classes)
                    {
                        Pipeline = "clean+logvar+lda",
                        CrossValidate = false,
                    };
                    ModelDescription model = Calibrator
                        .Calibrate([.. split.Train.Select(take => take.Open())], options)
                        .Description;
                    StageSpec cleaner = model.Chain.Stages.OfType<CleanerSpec>().Single();
                    (Take calm, Take noisy) = (split.Test[0], Conditions.WithArtifacts(split, random).Test[0]);
                    float[] Planted(params StageSpec[] stages) =>
                        Difference(Through(model, noisy, stages), Through(model, calm, stages));

                    // By regression, because slow background that is removed along with a blink would otherwise count as blink.
                    double Left(StageSpec band) =>
                        Planted(band) is var planted
                            ? TensorPrimitives.Dot<float>(Planted(cleaner, band), planted) / Power(planted)
                            : 0;
                    float[] untouched = Through(model, calm, rhythms);
                    double error =
                        Power(Difference(Through(model, noisy, cleaner, rhythms), untouched)) / Power(Planted(rhythms));
                    return new[]
                    {
                        Left(blinkBand),
                        Left(muscleBand),
                        error,
                        Power(Difference(Through(model, calm, cleaner, rhythms), untouched)) / Power(untouched),
                    };
                }),
        ];
        double Mean(int figure) => shares.Average(share => share[figure]);
        return new
        {
            BlinkAmplitudeLeft = Mean(0),
            MuscleAmplitudeLeft = Mean(1),
            ErrorPowerLeftInTheBand = Mean(2),
            PowerChangedWithoutPlanting = Mean(3),
        };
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
}
