using Bci.Core;
using Bci.Runtime.Rehearsal;

namespace Bci.Runtime.Tests.Rehearsal;

public class RecordedPersonTests
{
    private const int RateHz = 200;
    private const int PeriodSamples = 4 * RateHz;
    private const double ToneHz = 5;
    private const float RestMicrovolts = 10;

    [Fact]
    public void Generate_Cues_GetTheirClassNextTrialWithRestBetweenAndNoStep()
    {
        RecordedPerson person = Person();
        List<float> heard = [];
        List<double> amplitudes = [];

        foreach (string? cue in new[] { "right", null, "left", null, "right", "right", null, "left" })
        {
            person.Imagine(cue);
            float[] block = new float[3 * RateHz];
            person.Generate(block);
            heard.AddRange(block);
            amplitudes.Add(block[(RateHz / 2)..(3 * RateHz / 4)].Max());
        }

        // The second "right" in a row goes on with the same trial, which is longer than it was recorded.
        Assert.Equal([30, 10, 20, 10, 50, 50, 10, 40], amplitudes, (a, b) => Math.Abs(a - b) < 3);
        double largestStep = heard.Zip(heard.Skip(1), (a, b) => Math.Abs(b - a)).Max();
        Assert.InRange(largestStep, 0, Math.Sqrt(2) * 50 * Math.Tau * ToneHz / RateHz * 1.1);
        Assert.False(person.HasRepeated);
    }

    [Fact]
    public void Generate_MoreCuesThanTrials_SaysThatItRepeats()
    {
        RecordedPerson person = Person();

        foreach (string? cue in new[] { "left", null, "left", null, "left" })
        {
            person.Imagine(cue);
            person.Generate(new float[10]);
        }

        Assert.True(person.HasRepeated);
        Assert.Contains(
            "none of 'feet'",
            Assert.Throws<BadInputException>(() => person.RequireClasses(["relax", "feet"])).Message
        );
    }

    /// <summary>A tone on a large offset. Its amplitude is 20, 30, 40 and 50 µV in the four trials.</summary>
    private static RecordedPerson Person()
    {
        string[] labels = ["T0", "T1", "T0", "T2", "T0", "T1", "T0", "T2", "T0"];
        float[] samples = new float[labels.Length * PeriodSamples];
        for (int n = 0; n < samples.Length; n++)
        {
            int period = n / PeriodSamples;
            double amplitude = period % 2 == 0 ? RestMicrovolts : 15 + (5 * period);
            samples[n] = (float)(5000 + (amplitude * Math.Sin(Math.Tau * ToneHz * n / RateHz)));
        }

        Marker[] markers = [.. labels.Select((label, period) => new Marker(period * PeriodSamples, label))];
        var recording = new MemoryRecording("tones", SignalInfo.Eeg(RateHz, "C3"), samples, markers);
        return new RecordedPerson(new ClipLibrary([recording], [new("left", "T1"), new("right", "T2")], "T0"));
    }
}
