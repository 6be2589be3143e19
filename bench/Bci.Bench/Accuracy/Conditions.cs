using System.Numerics;
using Bci.Core;
using Bci.Core.Signals;

namespace Bci.Bench.Accuracy;

/// <summary>Ways to make a split harder or emptier.</summary>
internal static class Conditions
{
    /// <summary>
    /// Ends the training recordings when each class has had this many trials, and drops the surplus cues.
    /// </summary>
    public static Split FirstTrials(Split split, int perClass)
    {
        Dictionary<string, int> left = split.Classes.ToDictionary(c => c.Cue, _ => perClass);
        List<Take> takes = [];
        foreach (Take take in split.Train.TakeWhile(_ => left.Values.Any(count => count > 0)))
        {
            Marker[] markers =
            [
                .. take
                    .Markers.TakeWhile(_ => left.Values.Any(count => count > 0))
                    .Where(marker => !left.ContainsKey(marker.Label) || left[marker.Label]-- > 0),
            ];
            long end = (markers[^1].Sample + (long)(4 * take.Signal.SampleRateHz)) * take.Signal.Channels.Count;
            takes.Add(
                take with
                {
                    Markers = markers,
                    Samples = take.Samples[..(int)Math.Min(end, take.Samples.Length)],
                }
            );
        }

        return split with
        {
            Train = [.. takes],
        };
    }

    public static Split Shuffled(Split split, Random random) =>
        split with
        {
            Train =
            [
                .. split.Train.Select(take =>
                {
                    // A switch has one class, and its rest trials are the other.
                    string?[] cues = split.Classes is [ClassCue only]
                        ? [only.Cue, split.RestCue]
                        : [.. split.Classes.Select(c => c.Cue)];
                    bool IsCue(Marker marker) => cues.Contains(marker.Label);
                    string[] labels = [.. take.Markers.Where(IsCue).Select(marker => marker.Label)];
                    random.Shuffle(labels);
                    int next = 0;
                    return take with
                    {
                        Markers =
                        [
                            .. take.Markers.Select(marker =>
                                IsCue(marker) ? marker with { Label = labels[next++] } : marker
                            ),
                        ],
                    };
                }),
            ],
        };

    /// <summary>
    /// Adds to the test recordings a 200 µV blink every 3 s and, every 4 s, a second of 20 to 45 Hz muscle noise of 60
    /// µV at one temple.
    /// </summary>
    public static Split WithArtifacts(Split split, Random random) =>
        split with
        {
            Test =
            [
                .. split.Test.Select(take =>
                {
                    double rate = take.Signal.SampleRateHz;
                    float[] samples = [.. take.Samples];
                    Plant(samples, take.Signal, 3, random, () =>
                        (
                            "Fpz",
                            [
                                .. Enumerable
                                    .Range(0, (int)(0.3 * rate))
                                    .Select(n => 200 * Math.Pow(Math.Sin(Math.PI * n / (0.3 * rate)), 2)),
                            ]
                        )
                    );
                    Plant(samples, take.Signal, 4, random, () =>
                    {
                        double[] noise = [.. Enumerable.Range(0, (int)rate).Select(_ => random.NextDouble() - 0.5)];
                        new IirFilter(Butterworth.BandPass(2, 20, 45, rate), 1).Process(noise);
                        double gain = 60 / Math.Sqrt(noise.Average(value => value * value));
                        return (random.Next(2) == 0 ? "T7" : "T8", Array.ConvertAll(noise, value => gain * value));
                    });
                    return take with { Samples = samples };
                }),
            ],
        };

    private static void Plant(
        float[] samples,
        SignalInfo signal,
        double everySeconds,
        Random random,
        Func<(string Site, double[] Wave)> next
    )
    {
        int channels = signal.Channels.Count;
        int period = (int)(everySeconds * signal.SampleRateHz);
        for (int start = 0; (start + (2L * period)) * channels < samples.Length; start += period)
        {
            (string site, double[] wave) = next();
            int onset = start + random.Next(period - wave.Length);
            for (int channel = 0; channel < channels; channel++)
            {
                double gain = Math.Exp(
                    -Vector3.Distance(
                        Montage.PositionOf(site)!.Value,
                        Montage.PositionOf(signal.Channels[channel].Name)!.Value
                    ) / 0.5
                );
                for (int n = 0; n < wave.Length; n++)
                {
                    samples[((onset + n) * channels) + channel] += (float)(gain * wave[n]);
                }
            }
        }
    }
}
