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
        StageSpec blinkBand = new BandPassSpec(1, 6), muscleBand = new BandPassSpec(20, 45), rhythms = new BandPassSpec(8, 24);
        double[][] shares = [.. Split.PhysioNet(args[0]).Where((_, i) => i % 3 == 2).Select(split =>
        {
            var options = new CalibrationOptions(split.Classes) { Pipeline = "clean+logvar+lda", CrossValidate = false };
            ModelDescription model = Calibrator.Calibrate([.. split.Train.Select(take => take.Open())], options).Description;
            StageSpec cleaner = model.Chain.Stages.OfType<CleanerSpec>().Single();
            (Take calm, Take noisy) = (split.Test[0], Conditions.WithArtifacts(split, random).Test[0]);
            double Left(StageSpec band) => Power(Through(model, noisy, cleaner, band), Through(model, calm, cleaner, band)) / Power(Through(model, noisy, band), Through(model, calm, band));
            float[] untouched = Through(model, calm, rhythms);
            return new[] { 1 - Left(blinkBand), 1 - Left(muscleBand), Power(Through(model, calm, cleaner, rhythms), untouched) / TensorPrimitives.SumOfSquares<float>(untouched) };
        })];
        return new { BlinkPowerRemoved = shares.Average(share => share[0]), MusclePowerRemoved = shares.Average(share => share[1]), RhythmPowerChanged = shares.Average(share => share[2]) };
    }

    private static double Power(float[] a, float[] b) => Math.Pow(TensorPrimitives.Distance<float>(a, b), 2);

    private static float[] Through(ModelDescription model, Take take, params StageSpec[] stages)
    {
        var frontEnd = new FrontEnd(model.Channels, take.Signal, take.Name);
        var chain = new FeatureChain(new ChainSpec(1, stages, []), model.Channels.Count);
        List<float> output = [];
        for (ReadOnlySpan<float> samples = take.Samples; frontEnd.TryNextHop(ref samples);)
        {
            output.AddRange(chain.Push(frontEnd.Samples, frontEnd.Faulty, frontEnd.Dead));
        }

        return [.. output];
    }
}
