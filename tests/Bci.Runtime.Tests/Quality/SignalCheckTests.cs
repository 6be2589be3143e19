using Bci.Core;
using Bci.Formats;
using Bci.Runtime.Quality;
using Bci.Runtime.Simulation;

namespace Bci.Runtime.Tests.Quality;

public class SignalCheckTests
{
    private const int Channels = 16;
    private const int RateHz = 500;

    [Theory]
    [
        InlineData("zero", "Flat"),
        InlineData("missing", "Flat"),
        InlineData("pinned", "Railed"),
        InlineData("clipped", "Railed")
    ]
    [
        InlineData("noise", "Noisy"),
        InlineData("swing", "Noisy"),
        InlineData("50 Hz", "Mains"),
        InlineData("60 Hz", "Mains")
    ]
    public void Of_OnePlantedFault_NamesThatChannelAlone(string fault, string status)
    {
        var random = new Random(1);
        QualityReport report = Check(
            (sample, seconds) =>
                sample[3] = fault switch
                {
                    "zero" => 0,
                    "missing" => float.NaN,
                    "pinned" => 187_500,
                    "clipped" => Math.Clamp(sample[3] * 400, -3276.7f, 3276.7f),
                    "noise" => sample[3] + (float)(150 * random.Gaussian()),
                    "swing" => sample[3] + (2000 * MathF.Sin(MathF.Tau * seconds)),
                    _ => sample[3] + (100 * MathF.Sin(MathF.Tau * (fault == "50 Hz" ? 50 : 60) * seconds)),
                }
        );

        Assert.Equal([("FC3", status)], report.Bad.Select(channel => (channel.Name, channel.Status.ToString())));
    }

    [Fact]
    public void Of_GelBridge_NamesBothEnds()
    {
        var random = new Random(1);
        QualityReport report = Check((sample, _) => sample[3] = sample[0] + 500 + (float)(0.3 * random.Gaussian()));

        Assert.Equal(
            [("C3", ChannelStatus.Bridged), ("FC3", ChannelStatus.Bridged)],
            report.Bad.Select(channel => (channel.Name, channel.Status))
        );
    }

    [Fact]
    public void Of_OneSignalOnAllChannels_Fails()
    {
        static void CopyFirstChannel(float[] sample, float seconds)
        {
            for (int c = 1; c < Channels; c++)
            {
                sample[c] = sample[0] * (1 + (c / 10f));
            }
        }

        QualityReport report = Check(CopyFirstChannel);

        Assert.All(report.Channels, channel => Assert.Contains("all channels carry one signal", channel.Reason));
    }

    [Fact]
    public void Of_DcCoupledAmplifierThatDrifts_Passes()
    {
        static void AddOffsetAndDrift(float[] sample, float seconds)
        {
            for (int c = 0; c < Channels; c++)
            {
                sample[c] += ((c - 8) * 9000) + (c * 30 * seconds);
            }
        }

        Assert.True(Check(AddOffsetAndDrift).IsOk);
    }

    [Fact]
    public void Of_SineOf20Microvolts_MeasuresItsRms() =>
        Assert.Equal(
            20 / Math.Sqrt(2),
            Check((sample, seconds) => sample[0] = 20 * MathF.Sin(MathF.Tau * 10.3f * seconds))
                .Channels[0]
                .RmsMicrovolts,
            0.05
        );

    [SharedDataTheory]
    [InlineData("physionet", "S001R04.edf"), InlineData("graz-2b", "B0101T.edf")]
    public void Of_RealRecording_Passes(string folder, string file)
    {
        using IRecording recording = Recordings.Open(TestEnvironment.Shared("data", folder, file));
        Assert.Empty(SignalCheck.Of(recording).Bad);
    }

    private static QualityReport Check(Action<float[], float> spoil)
    {
        var subject = new SimulatedSubject(Channels, RateHz, seed: 3);
        float[] samples =
        [
            .. Enumerable
                .Range(0, 8 * RateHz)
                .SelectMany(n =>
                {
                    float[] sample = new float[Channels];
                    subject.Generate(sample);
                    spoil(sample, n / (float)RateHz);
                    return sample;
                }),
        ];
        return SignalCheck.Of(new MemoryRecording("test", subject.Signal, samples, []));
    }
}
