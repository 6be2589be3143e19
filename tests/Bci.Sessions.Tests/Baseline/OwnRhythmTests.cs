using System.Globalization;
using System.IO.Compression;
using Bci.Core;
using Bci.Core.Numerics;
using Bci.Runtime.Recording;
using Bci.Sessions.Baseline;
using Bci.Sessions.Protocols;
using Bci.Sessions.Requests;
using Bci.Sessions.Results;
using Bci.Sessions.Runs;
using Bci.Sessions.Tests.Support;

namespace Bci.Sessions.Tests.Baseline;

public class OwnRhythmTests
{
    private const int RateHz = 250;
    private const int BlockSamples = 60 * RateHz;

    [Theory]
    [InlineData(7.25), InlineData(10.5), InlineData(12.6)]
    public void Of_PlantedRhythmsUnderDriftAndPops_GivesTheirFrequenciesAndReactivity(double alphaHz)
    {
        float[] samples = TestSignals.Noise(2 * BlockSamples, channels: 3, seed: 1, deviation: 5);
        float[] alpha = TestSignals.Sine(alphaHz, amplitude: 1, RateHz, 2 * BlockSamples);
        float[] mu = TestSignals.Sine(11.5, amplitude: 6, RateHz, 2 * BlockSamples);
        for (int n = 0; n < alpha.Length; n++)
        {
            float pop = n % (17 * RateHz) < 20 ? 2000 : 0;
            samples[3 * n] += (alpha[n] * (n < BlockSamples ? 10 : 20)) + 5000 + (0.01f * n) + pop;
            samples[(3 * n) + 1] += mu[n];
        }

        var rhythm = OwnRhythm.Of(Baseline(RateHz, ["Oz", "C3", "C4"], samples, BlockSamples));

        // Half the amplitude is a quarter of the power. The noise adds under 1 µV² to 50 and 200.
        Assert.Equal(alphaHz, rhythm.Alpha!.Hz, tolerance: 0.13);
        Assert.Equal(0.75, rhythm.Reactivity, tolerance: 0.01);
        Assert.Equal(["Oz"], rhythm.Channels);
        Assert.Equal([11.5, null], rhythm.Motor.Select(site => site.Peak?.Hz));
    }

    [Fact]
    public void Of_NoiseThatFallsWithFrequency_FindsNoPeak()
    {
        for (int seed = 0; seed < 10; seed++)
        {
            float[] samples = TestSignals.Noise(2 * BlockSamples, channels: 1, seed);
            for (int n = 1; n < samples.Length; n++)
            {
                samples[n] += 0.99f * samples[n - 1];
            }

            var rhythm = OwnRhythm.Of(Baseline(RateHz, ["Oz"], samples, BlockSamples));

            Assert.Null(rhythm.Alpha);
            Assert.InRange(rhythm.Reactivity, -0.35, 0.35);
        }
    }

    [SharedDataFact]
    public void Of_BonnsSegmentsWithEyesOpenAndClosed_FindsAlphaThatOpeningTheEyesRemoves()
    {
        using ZipArchive zip = ZipFile.OpenRead(TestEnvironment.Shared("data", "bonn.zip"));
        List<OwnRhythm> rhythms = [];
        for (int number = 1; number <= 100; number++)
        {
            float[] open = Segment($"A_Z/Z{number:000}.txt");
            float[] both = [.. open, .. Segment($"B_O/O{number:000}.txt")];
            rhythms.Add(OwnRhythm.Of(Baseline(173.61, ["EEG"], both, open.Length)));
        }

        // The medians are those of SciPy 1.18's welch, with the spectrum's plain maximum and no window left out.
        Assert.Equal(11.26, Quantiles.Median(rhythms.Select(rhythm => rhythm.Alpha!.Hz)), tolerance: 0.25);
        Assert.Equal(0.807, Quantiles.Median(rhythms.Select(rhythm => rhythm.Reactivity)), tolerance: 0.01);
        Assert.InRange(rhythms.Count(rhythm => rhythm.Reactivity > 0), 95, 100);

        float[] Segment(string name)
        {
            using var reader = new StreamReader(zip.GetEntry(name)!.Open());
            string[] lines = reader.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries);
            return Array.ConvertAll(lines, line => float.Parse(line, CultureInfo.InvariantCulture));
        }
    }

    [Fact]
    public void Baseline_WithAPause_HasBothBlocksWholeAndGivesTheRhythm()
    {
        using var lab = new Rehearsal();
        List<string> messages = [];
        lab.At((30, new PauseRequest(true)), (70, new PauseRequest(false)));
        lab.Lab.Stepping += () => messages.Add(lab.Session.Snapshot.Message);
        float[] alpha = TestSignals.Sine(9.25, amplitude: 60, 128, samples: 200 * 128);
        int position = 0;
        lab.Lab.Spoil = block =>
        {
            float gain = lab.Session.Snapshot.Phase == CuePhase.EyesClosed ? 1 : 0;
            for (int at = 0; at < block.Length; at++)
            {
                block[at] += gain * alpha[position++ / 8];
            }
        };

        RunReport report = lab.Session.Run(
            new RunPlan("Baseline")
            {
                Protocol = Protocol.Load("baseline"),
                Recording = () => new RecordingTarget(lab.RecordingPath),
            }
        );

        Assert.Equal(
            [("eyes-open", 5), ("pause", 65), ("eyes-closed", 73), ("break", 133)],
            lab.Markers().Select(marker => (marker.Label, (int)Math.Round(marker.Sample / 128.0)))
        );
        Assert.Equal(9.25, report.Rhythm!.Alpha!.Hz);
        Assert.InRange(report.Rhythm.Reactivity, 0.9, 1);
        Assert.Equal("Open your eyes", messages.Last(message => message.Length > 0));
        Assert.DoesNotContain("trials", report.ToText());
    }

    [Fact]
    public void Of_WithoutTheMarkers_NamesThoseThatThereAre()
    {
        using MemoryRecording recording = Baseline(RateHz, ["Oz"], new float[2 * BlockSamples], BlockSamples);

        Assert.Contains(
            "eyes-open, eyes-closed",
            Assert.Throws<BadInputException>(() => OwnRhythm.Of(recording, "EO")).Message
        );
        Assert.Contains("flat", Assert.Throws<BadInputException>(() => OwnRhythm.Of(recording)).Message);
    }

    private static MemoryRecording Baseline(double rateHz, string[] channels, float[] samples, int closedFrom) =>
        new(
            "baseline",
            SignalInfo.Eeg(rateHz, channels),
            samples,
            [new(0, "eyes-open"), new(closedFrom, "eyes-closed")]
        );
}
