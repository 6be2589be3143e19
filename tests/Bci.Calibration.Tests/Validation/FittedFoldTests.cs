using Bci.Calibration.Pipelines;
using Bci.Calibration.Training;
using Bci.Calibration.Validation;
using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Decoding;
using Bci.Runtime.Simulation;

namespace Bci.Calibration.Tests.Validation;

public class FittedFoldTests
{
    private const double Sharpness = 3;
    private const int HeldOutRun = 1;

    [Theory]
    [InlineData(true, false), InlineData(false, true), InlineData(true, true)]
    public void ClosedLoop_WithAHeldClassOrADeadChannel_DecidesAsTheLiveDecoder(bool held, bool dead)
    {
        Take take = Script(held, dead);
        var options = new CalibrationOptions(Takes.Hands) { RestCue = "rest" };
        TrainingSet data = HoldOutLastRun(take, options);
        FittedPipeline fitted = Pipeline.Parse("auto").Fit(data, options, new FitContext());
        DecisionSpec spec = fitted.Decision with { Threshold = 0.9 };
        var fold = new FittedFold(0, data, fitted);

        HeldOutRun open = fold.OpenLoop.Single();
        List<Decision> closed = fold.ClosedLoop(open, spec, Sharpness).Sharpened(Sharpness).Decide(spec, 2);

        // The two sharpen at different steps, so they round differently.
        Dictionary<long, Decision> live = DecodeLive(take, data, fitted, spec);
        Assert.InRange(closed.Count, 900, live.Count);
        Assert.InRange(LargestDifference(closed, live), 0, 1e-4);
        Assert.All(closed, decision => Assert.Equal(live[decision.Sample].Command, decision.Command));
        Assert.InRange(LargestDifference(open.Sharpened(Sharpness).Decide(spec, 2), live), 0.01, 1);
    }

    private static Take Script(bool held, bool dead)
    {
        Take take = Take.Scripted(5, (Imagery.Rest, 15), (Imagery.Left, held ? 30 : 2), (Imagery.Rest, held ? 20 : 48));
        int c3 = take.IndexOf("C3");
        Take altered = take.With(
            (sample, n) => sample[c3] = dead && n / Take.RateHz is >= 50 and < 58 ? 0 : sample[c3]
        );
        return altered with
        {
            Markers = [new(0, "rest"), new(15 * Take.RateHz, "left"), new(19 * Take.RateHz, "rest")],
        };
    }

    private static TrainingSet HoldOutLastRun(Take last, CalibrationOptions options)
    {
        TrainingSet data = TrainingSetReader.Read(
            [Takes.Training.Open(), last.Open()],
            options,
            all => all,
            [],
            default
        );
        return data with
        {
            Trials = [.. data.Trials.Where(trial => trial.Run != HeldOutRun)],
            HeldOut = [.. data.Trials.Where(trial => trial.Run == HeldOutRun)],
            HeldOutRests = [.. data.Runs[HeldOutRun].Schedule.Rests.Select(rest => (HeldOutRun, rest))],
        };
    }

    private static Dictionary<long, Decision> DecodeLive(
        Take take,
        TrainingSet data,
        FittedPipeline fitted,
        DecisionSpec spec
    )
    {
        ChainSpec start = fitted.Trace.Starts[HeldOutRun];
        ChainSpec chain = start with { Stages = [RepairFit.Fit(data), .. start.Stages] };
        var model = new ModelDescription("auto", data.Channels, Take.RateHz, data.Classes, chain, spec);
        var decoder = new BciDecoder(model, fitted.Classifier.Sharpened(Sharpness), take.Signal);
        Dictionary<long, Decision> decisions = [];
        ReadOnlySpan<float> samples = take.Samples;
        while (decoder.TryDecode(ref samples, out Decision decision))
        {
            decisions[decision.Sample] = decision;
        }

        return decisions;
    }

    private static double LargestDifference(List<Decision> decisions, Dictionary<long, Decision> live) =>
        decisions.Max(decision => Math.Abs(decision.Probabilities[0] - live[decision.Sample].Probabilities[0]));
}
