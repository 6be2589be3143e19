using Bci.Core;
using Bci.Runtime;

namespace Bci.Calibration.Tests.Pipelines;

/// <summary>Each pipeline from calibration through its ONNX file to live decisions, on planted imagery.</summary>
public class LivePipelineTests
{
    public static TheoryData<string> Pipelines =>
        [
            "psd+lda",
            "psd+lr",
            "orica+psd+lda",
            "orica+psd+lr",
            "csp+lda",
            "fbcsp+lda",
            "tangent+lr",
            "fbtangent+lda",
            "mdm",
            "laplacian+logvar+lr+bias",
            "auto",
            "clean+auto",
        ];

    [Theory, MemberData(nameof(Pipelines))]
    public void Calibrate_PlantedImagery_IsUsableAndDecodesAnotherRun(string pipeline)
    {
        CalibrationResult result = Takes.Calibrated(pipeline);

        Assert.True(result.Description.Calibration!.Usable);
        Assert.Empty(result.Warnings);
        Assert.InRange(result.Score(Takes.Test).Accuracy, 0.9, 1);
    }

    [Theory, MemberData(nameof(Pipelines))]
    public void Decode_ThroughOnnx_MatchesTheTrainerForAnyBlockSize(string pipeline)
    {
        CalibrationResult result = Takes.Calibrated(pipeline);
        Take start = Takes.Test with { Samples = Takes.Test.Samples[..(20 * Take.RateHz * 16)] };
        List<Decision> whole = result.Decode(start, 500);
        var managed = new BciDecoder(result.Description, result.Classifier, start.Signal);

        ReadOnlySpan<float> samples = start.Samples;
        foreach (Decision expected in whole)
        {
            Assert.True(managed.TryDecode(ref samples, out Decision decision));
            Assert.Equal(expected.Probabilities[0], decision.Probabilities[0], 1e-5);
        }

        Assert.Equal(20 * 16, whole.Count);
        Assert.Equal(whole.Log(), result.Decode(start, 1).Log());
        Assert.Equal(whole.Log(), result.Decode(start, 7).Log());
    }

    [Theory, MemberData(nameof(Pipelines))]
    public void Decode_OnceWarm_AllocatesNothing(string pipeline)
    {
        using Model model = Takes.Calibrated(pipeline).Load();
        Allocated(); // The first pass compiles the code and fills static fields.
        Assert.Equal(0, Allocated());

        long Allocated()
        {
            BciDecoder decoder = model.CreateDecoder(Takes.Test.Signal);
            ReadOnlySpan<float> samples = Takes.Test.Samples.AsSpan(0, 20 * Take.RateHz * 16);
            long before = GC.GetAllocatedBytesForCurrentThread();
            decoder.Skip(3);
            while (decoder.TryDecode(ref samples, out _)) { }

            return GC.GetAllocatedBytesForCurrentThread() - before;
        }
    }

    [Theory]
    [InlineData("orica+psd+lr"), InlineData("clean+auto"), InlineData("laplacian+logvar+lr+bias")]
    public void Decode_SecondHalfAltered_LeavesTheFirstHalfAlone(string pipeline)
    {
        int half = Takes.Test.Samples.Length / 16 / 2;
        Take altered = Takes.Test.With((sample, n) => sample[3] *= n >= half ? -2 : 1);

        var pairs = Takes
            .Calibrated(pipeline)
            .Decode(Takes.Test)
            .Log()
            .Zip(Takes.Calibrated(pipeline).Decode(altered).Log())
            .ToLookup(pair => pair.First.Item1 <= half);

        Assert.All(pairs[true], pair => Assert.Equal(pair.First, pair.Second));
        Assert.Contains(pairs[false], pair => pair.First != pair.Second);
    }

    [Theory]
    [
        InlineData("orica+psd+lr"),
        InlineData("psd+lda"),
        InlineData("csp+lda"),
        InlineData("fbcsp+lr"),
        InlineData("tangent+lr"),
        InlineData("mdm"),
        InlineData("auto")
    ]
    public void Calibrate_FourClassesOnRankDeficientData_TellsThemApart(string pipeline)
    {
        string[] names = ["left", "right", "feet", "tongue"];
        Take Bridged(int seed) =>
            Take.Cued(seed, 32, 8, names, 128).With((sample, _) => sample[1] = sample[0]).AverageReferenced();

        CalibrationResult result = Bridged(3)
            .Calibrate(
                new([.. names.Select(name => new ClassCue(name, name))]) { Pipeline = pipeline, CrossValidate = false }
            );

        Assert.InRange(result.Score(Bridged(4)).Accuracy, 0.75, 1);
    }

    [Fact]
    public void Decode_AnotherRateOrderAndSpelling_StillWorks()
    {
        Take fast = Take.Cued(seed: 5, rateHz: 1000).With((sample, _) => Array.Reverse(sample));
        fast = fast with
        {
            Signal = SignalInfo.Eeg(
                1000,
                fast.Signal.Channels.Reverse().Select(channel => $"EEG {channel.Name.ToLowerInvariant()}..")
            ),
        };

        Assert.InRange(Takes.Calibrated("orica+psd+lr").Score(fast).Accuracy, 0.9, 1);
    }

    [Fact]
    public void Skip_PastTwoBillionSamples_KeepsCounting()
    {
        using Model model = Takes.Calibrated("auto").Load();
        BciDecoder decoder = model.CreateDecoder(Takes.Test.Signal);
        decoder.Skip(uint.MaxValue - 10L);
        ReadOnlySpan<float> samples = Takes.Test.Samples;

        Assert.True(decoder.TryDecode(ref samples, out Decision decision));
        Assert.Equal((uint.MaxValue + 6L, DecisionState.Settling), (decision.Sample, decision.State));
    }
}
